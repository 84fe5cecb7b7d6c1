#include "models/tape/functions.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {
namespace {

using tape::Op;
using tape::record;
using tape::require_same_size;

// The sum of x[i] y(i), as one step.
template <class Factor>
Real sum_of_products(Reals x, const Factor& y) {
  tape::Graph* graph = nullptr;
  std::vector<tape::Term> terms;
  terms.reserve(x.size() + 1);
  double constant = 0.0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const std::array<Real, 2> pair{x[i], y(i)};
    const tape::Term term = tape::term_of(pair[0], pair[1]);
    if (term.first == tape::kOne) {
      constant += term.weight;
    } else if (term.weight != 0.0) {
      graph = tape::graph_of(pair);
      terms.push_back(term);
    }
  }
  if (graph == nullptr) return constant;
  if (constant != 0.0) terms.push_back(tape::term_of(constant));
  if (terms.size() == 1 && terms[0].second == tape::kOne)
    return {graph, terms[0].first, terms[0].weight};
  return {graph, graph->add_step(Op::kSum, terms)};
}

}  // namespace

Real exp(const Real& x) { return record<Op::kExp>({x})[0]; }
Real log(const Real& x) { return record<Op::kLog>({x})[0]; }
Real sqrt(const Real& x) { return record<Op::kSqrt>({x})[0]; }
Real held_constant(const Real& x) { return tape::is_active(x) ? record<Op::kHold>({x})[0] : x; }
Real logistic(const Real& x) { return record<Op::kLogistic>({x})[0]; }
Real softplus(const Real& x) { return record<Op::kSoftplus>({x})[0]; }
Real log_gamma(const Real& x) { return record<Op::kLogGamma>({x})[0]; }

Real x_log_y(const Real& x, const Real& y) {
  if (x.is_zero()) return 0.0;
  if (tape::is_active(x)) return x * log(select(x > 0.0 || x < 0.0 || y > 0.0, y, 1.0));
  return record<Op::kXLogY>({x, y})[0];
}

Real log_rising(const Real& x, const Real& n) {
  if (n.is_zero()) return 0.0;
  if (tape::is_active(n)) return log_gamma(x + n) - log_gamma(x);
  return record<Op::kLogRising>({x, n})[0];
}

Real running_log_sum(const Real& x, Reals counts, std::span<const double> steps) {
  require_same_size(counts.size(), steps.size());
  const auto is_datum = [&](const Real& count) {
    return count.graph() == x.graph() && count.scale() == 1.0 &&
           x.graph()->nodes[count.node()].op == Op::kDatum;
  };
  if (x.is_constant() || !std::ranges::all_of(counts, is_datum)) {
    Real running = x;
    Real total;
    for (std::size_t k = 0; k < counts.size(); ++k)
      total += x_log_y(counts[k], running += steps[k] * counts[k]);
    return total;
  }
  std::vector<tape::Term> terms{tape::term_of(x)};
  for (std::size_t k = 0; k < counts.size(); ++k)
    terms.push_back({counts[k].node(), tape::kOne, steps[k]});
  return {x.graph(), x.graph()->add_step(Op::kRunningLog, terms, 2)};
}

Real mean_survival(const Real& z, const Real& survival) {
  return record<Op::kMeanSurvival>({z, survival})[0];
}

Vector gamma_shares(const Real& shape, Reals edges, Reals log_edges) {
  require_same_size(edges.size(), log_edges.size());
  const auto [value, digamma] = record<Op::kLogGamma>({shape + 1.0});
  Vector shares;
  std::array<Real, 4> below;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const auto next = record<Op::kGammaShare>({shape, log_edges[i], edges[i], value, digamma});
    // In the upper tail the wholes are both 1, so the difference keeps its digits.
    const Real step = held_constant(next[3] - below[3]);
    shares.push_back(larger(step + next[0] - below[0], 0.0));
    below = next;
  }
  return shares;
}

Real sum(Reals x) {
  return sum_of_products(x, [](std::size_t) { return 1.0; });
}

Real largest(Reals x) {
  Real top = x.front();
  for (const Real& other : x.subspan(1)) top = larger(top, other);
  return top;
}

Real dot(Reals x, Reals y) {
  require_same_size(x.size(), y.size());
  return sum_of_products(x, [&](std::size_t i) { return y[i]; });
}

Real dot(Reals x, std::span<const double> y) {
  require_same_size(x.size(), y.size());
  return sum_of_products(x, [&](std::size_t i) { return y[i]; });
}

Vector operator*(Reals x, const Real& factor) {
  Vector products(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) products[i] = x[i] * factor;
  return products;
}

Real falling_root(const Function& function, double lowest, double highest) {
  // Bisection carries no derivative. A secant step gives the implicit function's slope, and a
  // second one gives its curvature, which a Hessian needs.
  constexpr int kHalvings = 26;
  Real low = lowest;
  double step = highest - lowest;
  for (int i = 0; i < kHalvings; ++i) {
    step *= 0.5;
    low = select(function(low + step) > 0.0, low + step, low);
  }
  const Real above = function(low);
  const Real below = function(low + step);
  const Real guess = low + step * (above / (above - below));
  const Real root = select(above > 0.0 && below <= 0.0,
                           guess + step * (function(guess) / (above - below)), kMissing);
  if (!root.is_constant()) root.graph()->roots.insert(root.node());
  return root;
}

}  // namespace gpufish
