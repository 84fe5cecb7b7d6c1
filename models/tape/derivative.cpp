#include "models/tape/derivative.hpp"

#include <map>
#include <utility>

#include "models/tape/array.hpp"
#include "models/tape/functions.hpp"
#include "models/tape/recording.hpp"
#include "models/tape/slopes.hpp"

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
      if (!matters(node)) continue;
      if (!graph_.roots.empty() && !adjoint(node).is_zero()) guard_roots(node);
      const Op op = graph_.nodes[node].op;
      if (op == Op::kSum) {
        pass_through_sum(node);
      } else if (op == Op::kMatrixProduct || op == Op::kTriangleProduct) {
        pass_through_product(node);
      } else if (op == Op::kTriangle) {
        pass_through_triangle(node);
      } else if (op == Op::kOuterProducts) {
        pass_through_outer_products(node);
      } else if (op == Op::kSelect || op == Op::kGate) {
        pass_through_branch(node);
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

  // For each product with a triangle, the vector along its columns and the one along its rows.
  struct Pairs {
    Vector vectors;
    int length = 0;
    bool in_branch = true;
  };

  bool matters(int node) const { return graph_.nodes[node].active; }

  Real operand(int step, int i) const {
    return {&graph_, graph_.operands(step)[i].first, graph_.operands(step)[i].weight};
  }
  bool is_in_branch(int step) const {
    return std::none_of(&sums_[step], &sums_[step] + graph_.results_of(step),
                        [](const Sum& sum) { return sum.always_used; });
  }
  Vector adjoints_of(int step) const {
    return tabulated(graph_.results_of(step), [&](int i) { return adjoint(step + i); });
  }

  // A root's steps give its slope but not its curvature, so a slope that passes one is marked.
  void guard_roots(int node) {
    if (graph_.root_slopes.contains(node)) refuse_second_derivative("falling_root");
    if (!graph_.roots.contains(node)) return;
    const int marked = graph_.add_step(Op::kSum, std::array{adjoints_[node]});
    graph_.nodes[marked].active = true;
    graph_.root_slopes.insert(marked);
    adjoints_[node] = {marked};
  }

  // Makes room for a term for each use of a node that y depends on.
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

  // The node's adjoint times a slope.
  Term passed(int node, const Real& slope, double weight) const {
    if (sums_[node].always_used || slope.is_constant())
      return term_of(adjoint(node), slope, weight);
    return term_of(record<Op::kGate>({adjoint(node), slope})[0], weight);
  }

  void pass(int step, int operand, const Real& slope, double weight) {
    if (matters(operand)) add(operand, passed(step, slope, weight), !sums_[step].always_used);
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
    Vector adjoints = adjoints_of(node);
    const bool in_branch = is_in_branch(node);
    if (std::ranges::all_of(adjoints, &Real::is_zero)) return;
    const int first = step.op == Op::kTriangleProduct ? 1 : 0;
    if (first == 1) {
      const int triangle = graph_.operands(node)[0].first;
      Pairs& pairs = pairs_[triangle];
      pairs.length = step.terms - 1;
      pairs.in_branch = pairs.in_branch && in_branch;
      Vector vector = tabulated(pairs.length, [&](int i) { return operand(node, 1 + i); });
      const bool is_transposed = step.index == 1;
      vector.insert(is_transposed ? vector.begin() : vector.end(), adjoints.begin(),
                    adjoints.end());
      pairs.vectors.insert(pairs.vectors.end(), vector.begin(), vector.end());
      adjoints.insert(adjoints.begin(), Real(&graph_, triangle));
    }
    const Vector slopes = add_step(graph_, step.op, adjoints, step.terms - first, step.index ^ 1);
    pass_each(node, first, slopes, in_branch);
  }

  void pass_through_triangle(int node) {
    const auto found = pairs_.find(node);
    if (found == pairs_.end()) return;
    const Pairs& pairs = found->second;
    pass_each(
        node, 0,
        add_step(graph_, Op::kOuterProducts, pairs.vectors, graph_.nodes[node].terms, pairs.length),
        pairs.in_branch);
  }

  // The adjoints make a triangle. Each vector's adjoint is that times the other vector of its pair.
  void pass_through_outer_products(int node) {
    const Vector adjoints = adjoints_of(node);
    if (std::ranges::all_of(adjoints, &Real::is_zero)) return;
    const int length = graph_.nodes[node].index;
    const Real triangle = add_step(graph_, Op::kTriangle, adjoints, graph_.results_of(node))[0];
    for (int v = 0; v < graph_.nodes[node].terms / length; ++v) {
      Vector operands{triangle};
      for (int i = 0; i < length; ++i) operands.push_back(operand(node, (v ^ 1) * length + i));
      pass_each(node, v * length,
                add_step(graph_, Op::kTriangleProduct, operands, length, 1 - v % 2),
                is_in_branch(node));
    }
  }

  void pass_each(int node, int first, const Vector& slopes, bool in_branch) {
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      const Real x = operand(node, first + static_cast<int>(i));
      add(x.node(), term_of(slopes[i], x.scale()), in_branch);
    }
  }

  // What lies behind a select or a gate may be NaN where it is not wanted.
  void pass_through_branch(int node) {
    if (adjoint(node).is_zero()) return;
    const bool is_gate = graph_.nodes[node].op == Op::kGate;
    for (const int arm : {0, 1}) {
      const Real x = operand(node, is_gate ? arm : 1 + arm);
      if (!matters(x.node())) continue;
      const Real share = is_gate ? record<Op::kGate>({adjoint(node), operand(node, 1 - arm)})[0]
                                 : select({operand(node, 0), arm == 1}, adjoint(node), 0.0);
      add(x.node(), term_of(share, x.scale()),
          !sums_[node].always_used || !is_in_both_arms(graph_, node, x.node()));
    }
  }

  void pass_through_function(int node) {
    const int end = node + graph_.results_of(node);
    for (int i = 0; i < graph_.nodes[node].terms; ++i) {
      const Real x = operand(node, i);
      terms_.clear();
      for (int result = node; result < end && matters(x.node()); ++result) {
        if (adjoint(result).is_zero()) continue;
        terms_.push_back(passed(result, slope_of(graph_, result, i), x.scale()));
      }
      if (terms_.empty()) continue;
      add(x.node(), terms_.size() == 1 ? terms_[0] : Term{graph_.add_step(Op::kSum, terms_)},
          is_in_branch(node));
    }
  }

  Graph& graph_;
  // By node.
  std::vector<Sum> sums_;
  std::vector<Term> adjoints_;
  std::map<int, Pairs> pairs_;
  std::vector<Term> terms_;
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
