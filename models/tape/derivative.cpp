#include "models/tape/derivative.hpp"

#include <map>
#include <utility>

#include "models/tape/functions.hpp"
#include "models/tape/recording.hpp"

namespace gpufish::tape {
namespace {

// The adjoint of a node is the slope of y along it: the sum, over the steps that use the node, of
// their adjoints times their slopes along it.
class ReverseSweep {
 public:
  explicit ReverseSweep(const Real& y)
      : graph_(*y.graph()), sums_(graph_.size()), adjoints_(graph_.size()) {
    reserve_terms(y.node());
    add(y.node(), {kOne, kOne, y.scale()}, false);
    for (auto node = static_cast<int>(sums_.size()) - 1; node > kOne; --node) {
      adjoints_[node] = total(sums_[node]);
      const Op op = graph_.nodes[node].op;
      if (op == Op::kSum) {
        pass_through_sum(node);
      } else if (op == Op::kMatrixProduct || op == Op::kTriangleProduct) {
        pass_through_product(node);
      } else if (op == Op::kTriangle) {
        pass_through_triangle(node);
      } else if (op > Op::kSum) {
        pass_through_function(node);
      }
    }
  }

  Real adjoint(int node) const { return {&graph_, adjoints_[node].first, adjoints_[node].weight}; }

 private:
  struct Sum {
    int first_term = 0;
    int terms = 0;
    // If every use lies in some branch of a select, the node may be NaN where none is taken.
    bool always_used = false;
  };

  // The vector and then the adjoints of each product with a triangle.
  struct Pairs {
    Vector vectors;
    int length = 0;
    bool in_branch = true;
  };

  bool matters(int node) const { return graph_.nodes[node].active; }

  // One for each use of a node that y depends on.
  void reserve_terms(int y) {
    // Until the sweep, `always_used` marks the steps that y depends on.
    const auto use = [&](int node) {
      if (!matters(node)) return;
      ++sums_[node].terms;
      sums_[graph_.step_of(node)].always_used = true;
    };
    use(y);
    auto next = static_cast<int>(graph_.terms.size());
    for (int node = graph_.size() - 1; node > kOne; --node) {
      Sum& sum = sums_[node];
      for (const Term& term : sum.always_used ? graph_.operands(node) : std::span<const Term>()) {
        use(term.first);
        use(term.second);
      }
      next += std::exchange(sum, {next}).terms;
    }
    graph_.terms.resize(next);
  }

  void add(int node, const Term& term, bool in_branch) {
    if (!matters(node) || term.weight == 0.0) return;
    Sum& sum = sums_[node];
    graph_.terms[sum.first_term + sum.terms++] = term;
    sum.always_used = sum.always_used || !in_branch;
  }

  Term total(const Sum& sum) {
    if (sum.terms == 0) return {kOne, kOne, 0.0};
    Term& first = graph_.terms[sum.first_term];
    if (sum.terms == 1 && first.second == kOne) return first;
    const double scale = sum.terms == 1 ? std::exchange(first.weight, 1.0) : 1.0;
    return {graph_.add_sum(sum.first_term, sum.terms), kOne, scale};
  }

  void pass(int step, int operand, const Real& slope, double weight) {
    if (!matters(operand)) return;
    const bool in_branch = !sums_[step].always_used;
    const Real own = adjoint(step);
    const Term term = in_branch && !slope.is_constant()
                          ? term_of(record<Op::kGate>({own, slope})[0], weight)
                          : term_of(own, slope, weight);
    add(operand, term, in_branch);
  }

  void pass_through_sum(int node) {
    if (adjoint(node).is_zero()) return;
    for (int i = 0; i < graph_.nodes[node].terms; ++i) {
      const Term term = graph_.operands(node)[i];
      const bool is_square = term.first == term.second;
      pass(node, term.first, {&graph_, term.second}, (is_square ? 2.0 : 1.0) * term.weight);
      if (!is_square) pass(node, term.second, {&graph_, term.first}, term.weight);
    }
  }

  // The adjoints of the vector are the transpose times those of the product.
  void pass_through_product(int node) {
    const Node step = graph_.nodes[node];
    Vector adjoints;
    bool in_branch = true;
    for (int row = 0, rows = graph_.results_of(node); row < rows; ++row) {
      adjoints.push_back(adjoint(node + row));
      in_branch = in_branch && !sums_[node + row].always_used;
    }
    if (std::ranges::all_of(adjoints, &Real::is_zero)) return;
    const int first = step.op == Op::kTriangleProduct ? 1 : 0;
    if (first == 1) {
      const int triangle = graph_.operands(node)[0].first;
      Pairs& pairs = pairs_[triangle];
      pairs.length = step.terms - 1;
      pairs.in_branch = pairs.in_branch && in_branch;
      for (int i = 1; i < step.terms; ++i) {
        const Term& x = graph_.operands(node)[i];
        pairs.vectors.emplace_back(&graph_, x.first, x.weight);
      }
      pairs.vectors.insert(pairs.vectors.end(), adjoints.begin(), adjoints.end());
      adjoints.insert(adjoints.begin(), Real(&graph_, triangle));
    }
    const Vector slopes = add_step(graph_, step.op, adjoints, step.terms - first, step.index ^ 1);
    pass_each(node, first, slopes, in_branch);
  }

  void pass_through_triangle(int node) {
    const auto found = pairs_.find(node);
    if (found == pairs_.end() || !matters(node)) return;
    const Pairs& pairs = found->second;
    pass_each(
        node, 0,
        add_step(graph_, Op::kOuterProducts, pairs.vectors, graph_.nodes[node].terms, pairs.length),
        pairs.in_branch);
  }

  void pass_each(int node, int first, const Vector& slopes, bool in_branch) {
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      const Term operand = graph_.operands(node)[first + i];
      add(operand.first, term_of(slopes[i], operand.weight), in_branch);
    }
  }

  void pass_through_function(int node) {
    const Op op = graph_.nodes[node].op;
    if (adjoint(node).is_zero()) return;
    const auto x = [&](int i) {
      return Real(&graph_, graph_.operands(node)[i].first, graph_.operands(node)[i].weight);
    };
    const auto y = [&](int i) { return Real(&graph_, node + i); };
    const auto along = [&](int i, const Real& slope) {
      pass(node, x(i).node(), slope, x(i).scale());
    };
    switch (op) {
      case Op::kExp:
        return along(0, y(0));
      case Op::kLog:
        return along(0, record<Op::kInverse>({x(0)})[0]);
      case Op::kInverse:
        return along(0, -square(y(0)));
      case Op::kSqrt:
        return along(0, 0.5 / y(0));
      case Op::kSelect:
        for (const int i : {1, 2}) {
          if (!matters(x(i).node())) continue;
          const Inequality taken{x(0), i == 2};
          add(x(i).node(), term_of(select(taken, adjoint(node), 0.0), x(i).scale()), true);
        }
        return;
      case Op::kXLogY:
        return along(1, y(1));
      case Op::kNegativeBinomialLoss:
      case Op::kGammaShare:
        along(0, y(1));
        return along(1, y(2));
      default:
        return along(0, y(1));
    }
  }

  Graph& graph_;
  // By node.
  std::vector<Sum> sums_;
  std::vector<Term> adjoints_;
  std::map<int, Pairs> pairs_;
};

}  // namespace

Vector gradient(const Real& y, Reals parameters) {
  Vector slopes(parameters.size());
  if (!is_active(y)) return slopes;
  y.graph()->most_operands = kMostWithDerivatives + 4 * y.graph()->spare_operands;
  const ReverseSweep sweep(y);
  for (std::size_t i = 0; i < parameters.size(); ++i)
    slopes[i] = sweep.adjoint(parameters[i].node());
  return slopes;
}

}  // namespace gpufish::tape
