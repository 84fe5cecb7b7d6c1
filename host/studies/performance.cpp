#include "host/studies/performance.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/maths/statistics.hpp"
#include "models/tape/array.hpp"

namespace gpufish {
namespace {

Score mean_over_trials(const std::vector<double>& values) {
  return {mean_of(values), std::sqrt(variance_of(values) / static_cast<double>(values.size()))};
}

// A trial's values are not independent, so the error is Woodruff's (1952): that of the share below
// the median, turned into values by the quantiles.
Score median_over_trials(const std::vector<std::vector<double>>& by_trial) {
  std::vector<double> all;
  for (const std::vector<double>& own : by_trial) all.insert(all.end(), own.begin(), own.end());
  if (all.empty()) return {kMissing, kMissing};
  const double median = quantile_of(all, 0.5);
  std::vector<double> excess;
  for (const std::vector<double>& own : by_trial) {
    const auto below = std::ranges::count_if(own, [&](double x) { return x <= median; });
    excess.push_back(static_cast<double>(below) - 0.5 * static_cast<double>(own.size()));
  }
  const double share_se = std::sqrt(variance_of(excess) * static_cast<double>(excess.size())) /
                          static_cast<double>(all.size());
  if (std::isnan(share_se)) return {median, kMissing};
  const double reach = std::min(0.5, 2.0 * share_se);
  return {median, (quantile_of(all, 0.5 + reach) - quantile_of(all, 0.5 - reach)) / 4.0};
}

std::span<const TrialYear> years_of(const RuleTrials& trials, int trial, Period period) {
  return {&trials.at(trial, period.first), static_cast<std::size_t>(period.end - period.first)};
}

double mean_catch_of(std::span<const TrialYear> years) {
  double total = 0.0;
  for (const TrialYear& year : years) total += year.caught;
  return total / static_cast<double>(years.size());
}

double catch_change_of(std::span<const TrialYear> years) {
  if (years.size() < 2) return kMissing;
  double changes = 0.0;
  double before = 0.0;
  for (std::size_t y = 1; y < years.size(); ++y) {
    changes += std::abs(years[y].caught - years[y - 1].caught);
    before += years[y - 1].caught;
  }
  return changes / (before > 0.0 ? before : positive_or_one(changes));
}

std::vector<double> errors_of_ssb(std::span<const TrialYear> years) {
  std::vector<double> errors;
  for (const TrialYear& year : years) errors.push_back(year.estimate / year.ssb - 1.0);
  return without_missing(errors);
}

}  // namespace

std::string Departures::text() const {
  std::vector<std::string> parts;
  if (!std::isnan(mortality)) parts.push_back(fmt::format("M {:g}", mortality));
  if (!std::isnan(steepness)) parts.push_back(fmt::format("steepness {:g}", steepness));
  if (q_drift != 0.0) parts.push_back(fmt::format("q drift {:g}", q_drift));
  if (unreported != 0.0) parts.push_back(fmt::format("unreported {:g}", unreported));
  return parts.empty() ? "as fitted" : fmt::format("{}", fmt::join(parts, "; "));
}

bool TrialYear::was_refitted() const { return static_cast<Status>(status) != Status::kNotRun; }

bool TrialYear::has_failed() const {
  return was_refitted() && !succeeded(static_cast<Status>(status));
}

Performance performance_of(const RuleTrials& trials, Period period) {
  const auto each = [&](const auto& measure, Period part) {
    return tabulated(trials.trials(), [&](int r) { return measure(years_of(trials, r, part)); });
  };
  const auto ever_below = [](std::span<const TrialYear> years) {
    return std::ranges::any_of(years, &TrialYear::is_below) ? 1.0 : 0.0;
  };
  const auto last_ssb = [](std::span<const TrialYear> years) {
    return std::vector{years.back().ssb};
  };
  const auto failures = [](std::span<const TrialYear> years) {
    return static_cast<double>(std::ranges::count_if(years, &TrialYear::has_failed));
  };
  Score worst{-1.0, kMissing};
  for (int y = period.first; y < period.end; ++y) {
    const Score chance = mean_over_trials(each(ever_below, {y, y + 1}));
    if (chance.value > worst.value) worst = chance;
  }
  const Score failed = mean_over_trials(each(failures, period));
  return {mean_over_trials(each(mean_catch_of, period)),
          mean_over_trials(each(catch_change_of, period)),
          median_over_trials(each(last_ssb, period)),
          worst,
          mean_over_trials(each(ever_below, period)),
          median_over_trials(each(errors_of_ssb, period)),
          {std::round(failed.value * trials.trials()), failed.se * trials.trials()}};
}

double safety_margin(const RuleTrials& trials, const Risk& risk) {
  const auto allowed = static_cast<int>(risk.chance * trials.trials() + 1e-9);
  const auto margin_in = [&](Period period) {
    std::vector<double> lowest(trials.trials(), kInfinity);
    for (int r = 0; r < trials.trials(); ++r) {
      for (const TrialYear& year : years_of(trials, r, period))
        lowest[r] = std::fmin(lowest[r], year.ssb / year.reference - 1.0);
    }
    const auto last_safe = lowest.begin() + std::min(allowed, trials.trials() - 1);
    std::ranges::nth_element(lowest, last_safe);
    return *last_safe;
  };
  const Period whole = risk.is_late ? late_years(trials.years) : Period{0, trials.years};
  if (risk.is_ever) return margin_in(whole);
  double margin = kInfinity;
  for (int y = whole.first; y < whole.end; ++y) margin = std::min(margin, margin_in({y, y + 1}));
  return margin;
}

}  // namespace gpufish
