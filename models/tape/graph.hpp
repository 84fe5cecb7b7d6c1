// What a model's equations leave behind when they are run on recording numbers.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "models/tape/steps.hpp"

namespace gpufish::tape {

// The most operands that a model's equations may use, before their derivatives are added.
inline constexpr std::size_t kMostOperands = 3'000'000;

// The limit with derivatives. A gradient adds at most three operands for each.
inline constexpr std::size_t kMostWithDerivatives = 5 * kMostOperands;

struct TooLarge : std::runtime_error {
  TooLarge();
};

// The node whose value is 1. A constant is a multiple of it.
inline constexpr int kOne = 0;

// weight * first * second. An operand of any step but a sum has no second node.
struct Term {
  int first = kOne;
  int second = kOne;
  double weight = 1.0;
};

// One value. A step with several results is followed by a kFurtherResult for each of the others.
struct Node {
  Op op = Op::kOne;
  bool active = false;  // whether it has a derivative along some parameter
  // The place of a parameter or a datum; a matrix; or, for a further result, its step's node.
  int index = 0;
  int first_term = 0;
  int terms = 0;
};

// By rows.
struct Matrix {
  int rows = 0;
  int columns = 0;
  std::vector<double> values;
};

class Graph {
 public:
  Graph();

  // Each returns the node of the first result. Operands always come before their steps.
  int add_input(Op op, int place);
  int add_step(Op op, std::span<const Term> operands, int results = 1, int index = 0);
  // A sum of terms that are there already.
  int add_sum(int first_term, int count);

  // Matrices 2k and 2k + 1 are each other's transposes.
  int index_of(const std::shared_ptr<const Matrix>& matrix);
  const Matrix& matrix(int index) const { return *matrices_[index]; }

  std::span<const Term> operands(int node) const {
    return {terms.data() + nodes[node].first_term, static_cast<std::size_t>(nodes[node].terms)};
  }
  int step_of(int node) const {
    return nodes[node].op == Op::kFurtherResult ? nodes[node].index : node;
  }
  int results_of(int step) const;
  int size() const { return static_cast<int>(nodes.size()); }
  // By node, whether the value of `node` depends on it. `node` itself counts.
  std::vector<bool> sources_of(int node) const;
  // As "the parameter log_Z": something that the node's value depends on.
  std::string source_of(int node) const;

  std::vector<Node> nodes;
  std::vector<Term> terms;
  std::vector<std::string> parameter_names;
  std::size_t most_operands = kMostOperands;
  std::size_t spare_operands = 0;  // beyond either limit
  struct {
    int node = kOne;
    int inverse = kOne;
  } last_divisor;
  // The results of `falling_root`, and the slopes that have passed through them.
  std::set<int> roots;
  std::set<int> root_slopes;
  // By the node of each random effect, the normal density that it can be drawn from.
  struct Density {
    Term x;
    Term mean;
    Term sd;
  };
  std::map<int, std::optional<Density>> effects;

 private:
  int add_node(Op op, int index, int first_term, int count);

  std::vector<std::shared_ptr<const Matrix>> matrices_;
};

}  // namespace gpufish::tape
