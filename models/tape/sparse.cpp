#include "models/tape/sparse.hpp"

#include "models/tape/functions.hpp"
#include "models/tape/recording.hpp"
#include "models/tape/slopes.hpp"

namespace gpufish::tape {
namespace {

// Gower and Mello's edge pushing (2012). Going back through the graph, each value hands its slope,
// and its curvature with every other value, on to its operands.
class Sweep {
 public:
  Sweep(Graph& graph, const std::vector<int>& ranks, bool takes_curvatures)
      : graph_(graph), ranks_(ranks), takes_curvatures_(takes_curvatures) {}

  SparseDerivatives from(const Real& y) {
    if (ranks_[y.node()] != 0) waiting_[ranks_[y.node()]] = {{term_of(y.scale())}, {}, true};
    while (!waiting_.empty() && waiting_.rbegin()->first > 0) {
      const auto last = waiting_.extract(std::prev(waiting_.end()));
      pass_on(last.key(), last.mapped());
    }
    SparseDerivatives found;
    for (const auto& [rank, own] : waiting_) {
      found.slopes[-1 - rank] = total(own.adjoint);
      for (const auto& [other, terms] : own.curvatures)
        found.curvatures[{-1 - rank, -1 - other}] = total(terms);
    }
    return found;
  }

 private:
  struct Waiting {
    std::vector<Term> adjoint;
    std::map<int, std::vector<Term>> curvatures;  // by rank, up to its own
    // If every use lies in some branch of a select, it may be NaN where none is taken.
    bool always_used = false;
  };
  // A value's derivatives along its own operands, by rank. A bend is listed once for each pair.
  struct Local {
    std::map<int, std::vector<Term>> slopes;
    std::vector<std::tuple<int, int, Real>> bends;
  };

  Real operand(int step, int i) const {
    return {&graph_, graph_.operands(step)[i].first, graph_.operands(step)[i].weight};
  }
  bool moves(const Real& x) const { return ranks_[x.node()] != 0; }

  Real total(const std::vector<Term>& terms) const {
    std::vector<Term> kept;
    double constant = 0.0;
    for (const Term& term : terms) {
      constant += term.first == kOne ? term.weight : 0.0;
      if (term.first != kOne && term.weight != 0.0) kept.push_back(term);
    }
    if (kept.empty()) return constant;
    if (constant != 0.0) kept.push_back(term_of(constant));
    if (kept.size() == 1 && kept[0].second == kOne) return {&graph_, kept[0].first, kept[0].weight};
    return {&graph_, graph_.add_step(Op::kSum, kept)};
  }

  // In a branch, a factor of 0 must win over a NaN.
  Term product(const Real& x, const Real& y, double weight = 1.0) const {
    if (!in_branch_ || x.is_constant() || y.is_constant()) return term_of(x, y, weight);
    return term_of(record<Op::kGate>({x, y})[0], weight);
  }

  void add_curvature(int x, int y, const Term& term) {
    if (term.weight != 0.0) waiting_[std::max(x, y)].curvatures[std::min(x, y)].push_back(term);
  }

  void add_slope(Local& local, const Real& x, const Real& slope) const {
    if (moves(x)) local.slopes[ranks_[x.node()]].push_back(term_of(slope, x.scale()));
  }

  void add_product(Local& local, const Real& x, const Real& y) const {
    add_slope(local, x, y);
    add_slope(local, y, x);
    if (moves(x) && moves(y)) {
      local.bends.emplace_back(ranks_[x.node()], ranks_[y.node()],
                               x.scale() * y.scale() * (x.node() == y.node() ? 2.0 : 1.0));
    }
  }

  void add_row_of_triangle(Local& local, int step, int row) const {
    const int triangle = graph_.operands(step)[0].first;
    const bool is_transposed = graph_.nodes[step].index == 1;
    const int end = is_transposed ? graph_.nodes[step].terms - 1 : row + 1;
    for (int k = is_transposed ? row : 0; k < end; ++k) {
      const int place = is_transposed ? triangle_place(k, row) : triangle_place(row, k);
      add_product(local, operand(triangle, place), operand(step, 1 + k));
    }
  }

  void add_function(Local& local, int node, int step) const {
    for (int i = 0; i < graph_.nodes[step].terms; ++i) {
      const Real x = operand(step, i);
      const Real slope = moves(x) ? slope_of(graph_, node, i) : 0.0;
      if (slope.is_zero()) continue;
      add_slope(local, x, slope);
      for (int j = 0; j <= i && takes_curvatures_; ++j) {
        const Real other = operand(step, j);
        if (!moves(other)) continue;
        const double twice = j < i && other.node() == x.node() ? 2.0 : 1.0;
        local.bends.emplace_back(ranks_[x.node()], ranks_[other.node()],
                                 bend_of(step, slope, j) * (twice * x.scale() * other.scale()));
      }
    }
  }

  // The slope along operand j of one of the step's slopes.
  Real bend_of(int step, const Real& slope, int j) const {
    if (graph_.step_of(slope.node()) == step) return slope_of(graph_, slope.node(), j);
    const Op op = graph_.nodes[step].op;
    if (op == Op::kLog) return -square(slope);
    if (op == Op::kInverse) return -2.0 * slope * Real(&graph_, step);
    if (op == Op::kSqrt) return -2.0 * slope * square(slope);
    refuse_second_derivative("a derivative");
  }

  Local local_of(int node) const {
    const int step = graph_.step_of(node);
    const Node own = graph_.nodes[step];
    Local local;
    if (own.op == Op::kSum) {
      for (int i = 0; i < own.terms; ++i)
        add_product(local, operand(step, i), {&graph_, graph_.operands(step)[i].second});
    } else if (own.op == Op::kMatrixProduct) {
      const std::size_t first = static_cast<std::size_t>(node - step) * own.terms;
      for (int i = 0; i < own.terms; ++i)
        add_slope(local, operand(step, i), graph_.matrix(own.index).values[first + i]);
    } else if (own.op == Op::kTriangleProduct) {
      add_row_of_triangle(local, step, node - step);
    } else if (own.op == Op::kSelect) {
      const Real is_taken = select({operand(step, 0)}, 1.0, 0.0);
      add_slope(local, operand(step, 1), is_taken);
      add_slope(local, operand(step, 2), 1.0 - is_taken);
    } else {
      add_function(local, node, step);
    }
    return local;
  }

  void pass_on(int node, const Waiting& own) {
    if (takes_curvatures_ && graph_.roots.contains(node)) refuse_second_derivative("falling_root");
    in_branch_ = !own.always_used || graph_.nodes[node].op == Op::kSelect;
    const Local local = local_of(node);
    const Real adjoint = total(own.adjoint);
    std::vector<std::pair<int, Real>> slopes;
    for (const auto& [rank, terms] : local.slopes) {
      const Real slope = total(terms);
      if (slope.is_zero()) continue;
      slopes.emplace_back(rank, slope);
      Waiting& next = waiting_[rank];
      next.adjoint.push_back(product(adjoint, slope));
      next.always_used = next.always_used || !in_branch_ ||
                         (own.always_used && rank > 0 && is_in_both_arms(graph_, node, rank));
    }
    if (!takes_curvatures_) return;
    for (const auto& [x, y, bend] : local.bends) add_curvature(x, y, product(adjoint, bend));
    for (const auto& [other, terms] : own.curvatures) {
      const Real curvature = total(terms);
      for (std::size_t i = 0; i < slopes.size(); ++i) {
        const auto& [rank, slope] = slopes[i];
        if (other != node) {
          add_curvature(rank, other, product(curvature, slope, rank == other ? 2.0 : 1.0));
          continue;
        }
        const Real partly = total({product(curvature, slope)});
        for (std::size_t j = 0; j <= i; ++j)
          add_curvature(rank, slopes[j].first, product(partly, slopes[j].second));
      }
    }
  }

  Graph& graph_;
  const std::vector<int>& ranks_;
  bool takes_curvatures_;
  bool in_branch_ = false;  // of the value in hand
  std::map<int, Waiting> waiting_;
};

}  // namespace

SparseSweeps::SparseSweeps(Reals variables) : graph_(*variables[0].graph()), ranks_(graph_.size()) {
  graph_.most_operands = kMostWithDerivatives + 4 * graph_.spare_operands;
  for (int i = 0; i < std::ssize(variables); ++i) ranks_[variables[i].node()] = -1 - i;
  for (int node = 1; node < graph_.size(); ++node) {
    const Node& step = graph_.nodes[node];
    if (!step.active) continue;
    if (step.op == Op::kFurtherResult && ranks_[step.index] != 0) ranks_[node] = node;
    for (const Term& term : graph_.operands(node).subspan(step.op == Op::kSelect ? 1 : 0)) {
      if (ranks_[term.first] != 0 || ranks_[term.second] != 0) ranks_[node] = node;
    }
  }
}

std::map<int, Real> SparseSweeps::slopes_of(const Real& y) const {
  return Sweep(graph_, ranks_, false).from(y).slopes;
}

SparseDerivatives SparseSweeps::curvatures_of(const Real& y) const {
  return Sweep(graph_, ranks_, true).from(y);
}

}  // namespace gpufish::tape
