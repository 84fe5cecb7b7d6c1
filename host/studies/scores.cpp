#include "host/studies/scores.hpp"

#include <algorithm>
#include <array>

#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

constexpr std::array<std::pair<const char*, Score Scores::*>, 10> kScoreColumns{
    {{"converged", &Scores::converged},
     {"bias", &Scores::bias},
     {"mean_bias", &Scores::mean_bias},
     {"rmse", &Scores::rmse},
     {"q25", &Scores::lower_quartile},
     {"q50", &Scores::median},
     {"q75", &Scores::upper_quartile},
     {"coverage", &Scores::coverage},
     {"width", &Scores::width},
     {"power", &Scores::power}}};

// With no change, this is a false alarm on either side.
bool detects(const TrialResult& outcome) {
  const double change = outcome.truth - outcome.unchanged;
  return (change > -1.0 && outcome.lower > outcome.unchanged) ||
         (change < 1.0 && outcome.upper < outcome.unchanged);
}

}  // namespace

Score mean_score(const std::vector<double>& values) {
  return {mean_of(values), std::sqrt(variance_of(values) / static_cast<double>(values.size()))};
}

// The error is read off the order statistics that bound a 95% interval for the quantile.
Score quantile_score(std::vector<double> values, double probability) {
  if (values.size() < 2) return {quantile_of(values, probability)};
  const double se =
      std::sqrt(probability * (1.0 - probability) / static_cast<double>(values.size()));
  const double low = std::max(0.0, probability - 1.96 * se);
  const double high = std::min(1.0, probability + 1.96 * se);
  return {quantile_of(values, probability),
          se * (quantile_of(values, high) - quantile_of(values, low)) / (high - low)};
}

Scores scores_of(std::span<const TrialResult> outcomes) {
  // NaN stands for a trial that has nothing to add.
  const auto each = [&](const auto& measure) {
    std::vector<double> values;
    for (const TrialResult& outcome : outcomes) values.push_back(measure(outcome));
    return without_missing(values);
  };
  const auto share = [&](const auto& applies, const auto& holds) {
    return mean_score(
        each([&](const TrialResult& x) { return applies(x) ? (holds(x) ? 1.0 : 0.0) : kMissing; }));
  };
  const std::vector<double> estimates = each([](const TrialResult& x) { return x.estimate; });
  const std::vector<double> errors = each(
      [](const TrialResult& x) { return x.truth > 0.0 ? x.estimate / x.truth - 1.0 : kMissing; });
  const Score square =
      mean_score(each([](const TrialResult& x) { return std::pow(x.estimate - x.truth, 2); }));
  return {.trials = static_cast<int>(estimates.size()),
          .truth = mean_of(each([](const TrialResult& x) { return x.truth; })),
          .converged = mean_score(each([](const TrialResult& x) { return x.converged; })),
          .bias = quantile_score(errors, 0.5),
          .mean_bias = mean_score(errors),
          .rmse = {std::sqrt(square.value), 0.5 * square.se / std::sqrt(square.value)},
          .lower_quartile = quantile_score(estimates, 0.25),
          .median = quantile_score(estimates, 0.5),
          .upper_quartile = quantile_score(estimates, 0.75),
          .coverage =
              share([](const TrialResult& x) { return !std::isnan(x.lower + x.truth); },
                    [](const TrialResult& x) { return x.lower <= x.truth && x.truth <= x.upper; }),
          .width = mean_score(each([](const TrialResult& x) { return x.upper - x.lower; })),
          .power = share([](const TrialResult& x) { return !std::isnan(x.lower + x.unchanged); },
                         detects)};
}

std::vector<std::string> score_columns(std::vector<std::string> leading) {
  leading.insert(leading.end(), {"trials", "truth"});
  for (const auto& [name, member] : kScoreColumns)
    leading.insert(leading.end(), {name, std::string(name) + "_se"});
  return leading;
}

Table& with_scores(Table& table, const Scores& scores) {
  table.add(scores.trials).add(scores.truth);
  for (const auto& [name, member] : kScoreColumns)
    table.add((scores.*member).value).add((scores.*member).se);
  return table;
}

}  // namespace gpufish
