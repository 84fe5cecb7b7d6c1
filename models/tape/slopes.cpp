#include "models/tape/slopes.hpp"

#include "models/tape/functions.hpp"
#include "models/tape/recording.hpp"

namespace gpufish::tape {
namespace {

Inequality is_nonzero(const Real& x) { return square(x) > 0.0; }

// The slope of digamma. The recurrence moves x up by 10, where the asymptotic series (Abramowitz
// and Stegun 6.4.12) is exact to rounding.
Real trigamma(const Real& x) {
  constexpr int kShift = 10;
  Vector inverses;
  for (int k = 0; k < kShift; ++k) inverses.push_back(1.0 / (x + k));
  const Real inverse = 1.0 / (x + kShift);
  const Real w = square(inverse);
  Real series;
  for (const double bernoulli :
       {-3617.0 / 510, 7.0 / 6, -691.0 / 2730, 5.0 / 66, -1.0 / 30, 1.0 / 42, -1.0 / 30, 1.0 / 6})
    series = (series + bernoulli) * w;
  return dot(inverses, inverses) + 0.5 * w + inverse * (1.0 + series);
}

// The second derivative of log_rising along x. Where n is 0, x may be 0 too.
Real rising_curvature(const Real& x, const Real& n) {
  return select(is_nonzero(n), trigamma(x + n) - trigamma(x), 0.0);
}

// The second derivative of (1 - e^-z) / z. Its closed form loses its digits near 0.
Real mean_survival_curvature(const Real& z) {
  Real series;
  for (int k = 20; k >= 0; --k) series = 1.0 / (k + 3.0) - z * series / (k + 1.0);
  return select(square(z) > 1.0, (2.0 - exp(-z) * (2.0 + z * (2.0 + z))) / (z * square(z)), series);
}

Real running_log_curvature(Graph& graph, int step) {
  const std::vector terms(graph.operands(step).begin(), graph.operands(step).end());
  Real running(&graph, terms[0].first, terms[0].weight);
  Vector parts;
  for (const Term& term : std::span(terms).subspan(1)) {
    const Real count(&graph, term.first);
    running += term.weight * count;
    parts.push_back(count / square(select(is_nonzero(count), running, 1.0)));
  }
  return -sum(parts);
}

// `along` counts how many of the two derivatives are along the dispersion.
Real negative_binomial_curvature(const Real& mean, const Real& dispersion, const Real& count,
                                 int along) {
  const Real inverse = 1.0 / (dispersion + mean);
  if (along == 0)
    return count / square(select(is_nonzero(count), mean, 1.0)) -
           (dispersion + count) * square(inverse);
  const Real mixed = (mean - count) * square(inverse);
  if (along == 1) return mixed;
  return mixed + inverse - 1.0 / dispersion - rising_curvature(dispersion, count);
}

}  // namespace

void refuse_second_derivative(const std::string& function) {
  throw ModelError("the model needs a higher derivative of " + function +
                   " than gpufit has; write that part with other functions");
}

bool is_in_both_arms(const Graph& graph, int select, int operand) {
  constexpr int kMostVisits = 16;
  if (graph.nodes[select].op != Op::kSelect) return false;
  const int yes = graph.operands(select)[1].first;
  const int no = graph.operands(select)[2].first;
  if (operand != std::min(yes, no)) return false;
  std::vector waiting{std::max(yes, no)};
  for (int visits = 0; visits < kMostVisits && !waiting.empty(); ++visits) {
    const int node = waiting.back();
    waiting.pop_back();
    if (node == operand) return true;
    // Other steps may pass over an operand.
    const Op op = graph.nodes[node].op;
    if (op != Op::kSum && (op < Op::kExp || op > Op::kSqrt)) continue;
    for (const Term& term : graph.operands(node)) {
      for (const int source : {term.first, term.second}) {
        if (source >= operand) waiting.push_back(source);
      }
    }
  }
  return false;
}

Real slope_of(Graph& graph, int result, int operand) {
  const int step = graph.step_of(result);
  const Op op = graph.nodes[step].op;
  const auto x = [&](int i) {
    return Real(&graph, graph.operands(step)[i].first, graph.operands(step)[i].weight);
  };
  const auto y = [&](int i) { return Real(&graph, step + i); };
  // A step's further results are its slopes, so their own slopes are its curvature.
  const bool is_value = result == step;
  switch (op) {
    case Op::kExp:
      return y(0);
    case Op::kLog:
      return record<Op::kInverse>({x(0)})[0];
    case Op::kInverse:
      return -square(y(0));
    case Op::kSqrt:
      return 0.5 / y(0);
    case Op::kHold:
      return 0.0;
    case Op::kXLogY:
      if (operand == 0) return 0.0;
      return is_value ? y(1) : -y(1) / select(is_nonzero(x(0)), x(1), 1.0);
    case Op::kLogGamma:
      return is_value ? y(1) : trigamma(x(0));
    case Op::kSoftplus:
      return is_value ? y(1) : record<Op::kLogistic>({x(0)})[1];
    case Op::kLogistic:
      return is_value ? y(1) : y(1) * (1.0 - 2.0 * y(0));
    // The other operands of these are data, or follow from the first.
    case Op::kLogRising:
      return operand > 0 ? 0.0 : (is_value ? y(1) : rising_curvature(x(0), x(1)));
    case Op::kMeanSurvival:
      return operand > 0 ? 0.0 : (is_value ? y(1) : mean_survival_curvature(x(0)));
    case Op::kRunningLog:
      return operand > 0 ? 0.0 : (is_value ? y(1) : running_log_curvature(graph, step));
    case Op::kNegativeBinomialLoss:
      if (operand > 1) return 0.0;
      if (is_value) return y(1 + operand);
      return negative_binomial_curvature(x(0), x(1), x(2), result - step - 1 + operand);
    case Op::kGammaShare:
      if (!is_value) refuse_second_derivative("gamma_shares");
      return operand > 1 ? 0.0 : y(1 + operand);
    default:
      throw ModelError("floor, to_single and random draws are for simulators, and have no slope");
  }
}

}  // namespace gpufish::tape
