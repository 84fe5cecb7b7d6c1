#include "host/uncertainty/estimates.hpp"

#include <algorithm>

#include "host/engine/data_sets.hpp"
#include "host/engine/effects.hpp"
#include "host/maths/statistics.hpp"
#include "host/replicates/given.hpp"

namespace gpufish {
namespace {

constexpr double kTail = 0.025;
// With fewer replicates, not one is expected in each tail.
constexpr std::size_t kFewestForQuantiles = 39;

// The scale on which a quantity's errors are taken.
struct ErrorScale {
  bool logarithmic;

  double to(double value) const { return logarithmic ? std::log(value) : value; }
  double from(double value) const { return logarithmic ? std::exp(value) : value; }
};

// An interval keeps within the quantity's bounds, and always holds the estimate.
void set_limits(Estimate& row, double lower, double upper) {
  if (std::isnan(lower) || std::isnan(upper)) return;
  const double floor = row.quantity.positive ? 0.0 : -kInfinity;
  row.lower = std::min(std::max({lower, row.quantity.lowest, floor}), row.estimate);
  row.upper = std::max(std::min(upper, row.quantity.highest), row.estimate);
}

void set_interval(Estimate& row, double degrees) {
  const double half = student_quantile(1.0 - kTail, degrees) * row.se;
  if (const double p = row.estimate; row.quantity.probability && p > 0.0 && p < 1.0) {
    const double factor = std::exp(half / (p * (1.0 - p)));  // of the odds
    return set_limits(row, p / (p + (1.0 - p) * factor), p / (p + (1.0 - p) / factor));
  }
  // A count's lower bound is the catch, and the fish beyond that are lognormal (Chao 1987).
  if (const double caught = row.quantity.lowest;
      row.quantity.count == FishCount::kWhole && caught > 0.0 && row.estimate > caught) {
    const double unseen = row.estimate - caught;
    const double factor =
        std::exp(half / row.se * std::sqrt(std::log1p(std::pow(row.se / unseen, 2))));
    return set_limits(row, caught + unseen / factor, caught + unseen * factor);
  }
  if (!row.quantity.positive || !(row.estimate > 0.0))
    return set_limits(row, row.estimate - half, row.estimate + half);
  set_limits(row, row.estimate * std::exp(-half / row.estimate),
             row.estimate * std::exp(half / row.estimate));
}

void withdraw_false_precision(Estimate& row) {
  const FishCount count = row.quantity.count;
  const bool exact = row.se <= 1e-7 * row.estimate;  // but for rounding
  const bool never_exact =
      count == FishCount::kWhole || row.quantity.probability || row.quantity.is_spread;
  const bool is_objective = row.quantity.is_deviance() || row.quantity.name == kJointObjective;
  if (is_objective) row.bias_corrected = kMissing;
  if (count == FishCount::kPartial || is_objective || (never_exact && exact))
    row.se = row.lower = row.upper = kMissing;
}

// It reorders the sample.
Estimate summary_of(const Quantity& quantity, std::span<double> sample) {
  Estimate row{.quantity = quantity, .mean = mean_of(sample)};
  row.se = row.spread = std::sqrt(variance_of(sample));
  row.estimate = row.median = quantile_of(sample, 0.5);
  return row;
}

// One quantity's replicates.
struct ReplicateSample {
  std::vector<double> values;
  // Replicates that ran off towards either end, and so have no value.
  std::size_t below = 0;
  std::size_t above = 0;

  std::size_t size() const { return values.size() + below + above; }
  bool fills_tail(std::size_t count) const {
    return static_cast<double>(count) > kTail * static_cast<double>(size());
  }
  // Those that ran off are infinite.
  std::vector<double> on(const ErrorScale& scale) const {
    std::vector<double> all(below, -kInfinity);
    for (const double value : values) all.push_back(scale.to(value));
    all.insert(all.end(), above, kInfinity);
    return all;
  }
  double median() const {
    std::vector<double> all = on({false});
    const double middle = quantile_of(all, 0.5);
    return std::isfinite(middle) ? middle : kMissing;
  }
};

ReplicateSample sample_of(const Replicates& replicates, std::size_t q, const Quantity& quantity,
                          bool is_parameter) {
  ReplicateSample sample{without_missing(replicates.values[q])};
  // Infinitely many fish are caught with no probability.
  const bool falls = quantity.positive && quantity.highest < kInfinity;
  for (std::size_t r = 0; r < replicates.fits.size() && !sample.values.empty(); ++r) {
    if (!std::isnan(replicates.values[q][r])) continue;
    const Status status = replicates.fits[r].status;
    if (status == Status::kUnbounded) ++(falls ? sample.below : sample.above);
    if (status == Status::kBoundary && is_parameter) ++sample.below;
  }
  return sample;
}

// The distance from their median within which a further replicate falls, 95 times in 100. Hall
// (1988) shows that such a symmetric interval covers more truly than one with equal tails.
double reach_of(std::vector<double> values, double median) {
  const auto n = static_cast<double>(values.size());
  if (values.size() < kFewestForQuantiles)
    return student_quantile(1.0 - kTail, n - 1.0) *
           std::sqrt(variance_of(values) * (1.0 + 1.0 / n));
  for (double& value : values) value = std::abs(value - median);
  return quantile_of(values, ((1.0 - 2.0 * kTail) * (n + 1.0) - 1.0) / (n - 1.0));
}

// The errors of replicates about their truth stand for the error of the estimate about its own.
void set_interval_from_errors(Estimate& row, const ReplicateSample& sample, bool corrected) {
  const auto zeros = static_cast<std::size_t>(
      std::ranges::count_if(sample.values, [](double value) { return value <= 0.0; }));
  // An sd is often 0, but for the bound on its log.
  const ErrorScale scale{row.quantity.positive && row.estimate > 0.0 && zeros == 0 &&
                         !row.quantity.is_spread};
  std::vector<double> all = sample.on(scale);
  const double median = quantile_of(all, 0.5);
  if (!std::isfinite(median)) return;
  const double centre = corrected ? median : 2.0 * scale.to(row.estimate) - median;
  const double floor = row.quantity.positive ? 0.0 : -kInfinity;
  row.bias_corrected =
      std::clamp(scale.from(centre), std::max(floor, row.quantity.lowest), row.quantity.highest);
  const double reach = reach_of(std::move(all), median);
  // A penalised fit is smoother than the truth, so its refits can overstate the bias. The interval
  // allows for anything from half of it to the whole.
  const double halfway = 0.5 * (centre + scale.to(row.estimate));
  set_limits(row, scale.from(std::min(centre, halfway) - reach),
             scale.from(std::max(centre, halfway) + reach));
}

// Where replicates ran off, that side has no limit. They say little of the other side either, so it
// is no nearer than the base fit's own.
void open_interval(Estimate& row, ReplicateSample sample, const Estimate& base) {
  const bool below = sample.fills_tail(sample.below);
  const bool above = sample.fills_tail(sample.above);
  if (!below && !above) return;
  set_limits(row, below ? -kInfinity : std::fmin(quantile_of(sample.values, kTail), base.lower),
             above ? kInfinity : std::fmax(quantile_of(sample.values, 1.0 - kTail), base.upper));
  // The bounds of a log count only stand in for these.
  if (!row.quantity.positive && below) row.lower = -kInfinity;
  if (!row.quantity.positive && above) row.upper = kInfinity;
  row.se = row.bias_corrected = kMissing;
}

// Rubin (1987), section 3.1. A parameter on a bound has no variance, and is left out.
void set_rubins_interval(Estimate& row, std::span<const double> values,
                         std::span<const float> variances) {
  double within = 0.0;
  double with_variance = 0.0;
  double n = 0.0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    n += 1.0;
    if (std::isnan(variances[i])) continue;
    within += variances[i];
    with_variance += 1.0;
  }
  const double added = (1.0 + 1.0 / n) * row.spread * row.spread;
  const double total = (with_variance > 0.0 ? within / with_variance : kMissing) + added;
  row.se = std::sqrt(total);
  row.bias_corrected = row.estimate;
  set_interval(row, added > 0.0 ? (n - 1.0) * (total / added) * (total / added) : kInfinity);
}

}  // namespace

Estimate hessian_estimate(const Quantity& quantity, double value, double variance) {
  Estimate row{quantity, value, std::sqrt(variance)};
  set_interval(row, kInfinity);
  withdraw_false_precision(row);
  return row;
}

std::vector<Estimate> estimates_of(const Problem& problem, const Fit& fit) {
  std::vector<Estimate> rows;
  for (const Quantity& quantity : problem.quantities()) {
    const std::size_t q = rows.size();
    rows.push_back(hessian_estimate(quantity, fit.values[q],
                                    has_estimates(fit.status) ? fit.variances[q] : kMissing));
  }
  return rows;
}

std::vector<Estimate> estimates_and_figures(const Problem& problem, const Fit& fit) {
  std::vector<Estimate> rows = estimates_of(problem, fit);
  if (!problem.figures) return rows;
  for (const Figure& figure : problem.figures(whole_point(problem, fit)))
    rows.push_back({figure.quantity, figure.value});
  return rows;
}

std::vector<Estimate> estimates_of(const Problem& problem, const Fit& base,
                                   const Replicates& replicates, Resample kind, int threads) {
  if (!replicates.truths.empty()) {
    const Problem seen = with_signs_seen(problem, replicates, base);
    return estimates_of(seen, base, carried_to_base(seen, replicates, base), kind, threads);
  }
  const std::vector<Quantity> quantities = problem.quantities();
  const ReplicateKind::Traits& traits = kind_of(kind).traits;
  std::vector<Estimate> rows(quantities.size());
  for_each_task(static_cast<int>(rows.size()), {.threads = threads}, [&](int task) {
    const auto q = static_cast<std::size_t>(task);
    ReplicateSample sample = sample_of(replicates, q, quantities[q], q < problem.parameters.size());
    Estimate& row = rows[q] = summary_of(quantities[q], sample.values);
    if (sample.size() > sample.values.size()) row.median = sample.median();
    row.estimate = traits.corrects_the_fit ? row.median : base.values[q];
    if (std::isnan(row.estimate)) row.se = kMissing;
    if (std::isnan(row.estimate) || sample.values.empty()) return;

    if (traits.interval == IntervalRule::kRubin) {
      set_rubins_interval(row, replicates.values[q], replicates.variances[q]);
    } else if (traits.interval == IntervalRule::kQuantiles) {
      set_limits(row, quantile_of(sample.values, kTail), quantile_of(sample.values, 1.0 - kTail));
    } else {
      set_interval_from_errors(row, sample, traits.corrects_the_fit);
    }
    const double variance = base.variances.empty() ? kMissing : base.variances[q];
    open_interval(row, std::move(sample),
                  hessian_estimate(quantities[q], base.values[q], variance));
    withdraw_false_precision(row);
  });
  return rows;
}

Estimate estimate_from_draws(const Quantity& quantity, std::span<const double> draws) {
  std::vector<double> sample = without_missing(draws);
  Estimate row = summary_of(quantity, sample);
  row.lower = quantile_of(sample, kTail);
  row.upper = quantile_of(sample, 1.0 - kTail);
  return row;
}

std::vector<Estimate> posterior_estimates(const Problem& problem,
                                          const std::vector<std::vector<double>>& draws) {
  std::vector<Estimate> rows;
  for (const Quantity& quantity : problem.quantities())
    rows.push_back(estimate_from_draws(quantity, draws[rows.size()]));
  return rows;
}

}  // namespace gpufish
