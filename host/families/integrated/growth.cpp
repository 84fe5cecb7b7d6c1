#include "host/families/integrated/growth.hpp"

#include <algorithm>

#include "host/families/integrated/tables.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::integrated {
namespace {

std::vector<GrowthPair> pairs_of(const Histories& histories, const TaggedFish& fish) {
  std::vector<GrowthPair> pairs;
  for (const Sighting& again : histories.sightings(fish)) {
    if (again.shows_growth())
      pairs.push_back({fish.length, again.length - fish.length, again.liberty});
  }
  return pairs;
}

std::vector<GrowthPair> pairs_of(const Histories& histories) {
  std::vector<GrowthPair> all;
  for (const TaggedFish& fish : histories.fish)
    std::ranges::copy(pairs_of(histories, fish), std::back_inserter(all));
  return all;
}

// About 0. A few wild values do not move it.
double robust_sd(std::vector<double> errors) {
  for (double& error : errors) error = std::abs(error);
  return quantile_of(errors, 0.8) / normal_quantile(0.9);
}

}  // namespace

std::optional<MeasurementError> measurement_error_of(const Records& records, double min_length) {
  constexpr double kMostDays = 20.0;
  constexpr std::size_t kFewestPairs = 30;
  std::vector<double> differences;
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    for (std::size_t i = 1; i < fish.size(); ++i) {
      const double days = day_number(fish[i].moment) - day_number(fish[i - 1].moment);
      // A second row for one day is often a copy.
      if (days >= 1.0 && days <= kMostDays &&
          fish[i].length + fish[i - 1].length >= 2.0 * min_length)
        differences.push_back(fish[i].length - fish[i - 1].length);
    }
  });
  if (differences.size() < kFewestPairs) return {};
  const double limit = std::max(8.0 * robust_sd(differences), 0.1 * min_length);
  std::erase_if(differences, [&](double x) { return std::abs(x) > limit; });
  double squares = 0.0;
  for (const double x : differences) squares += x * x;
  const auto pairs = static_cast<int>(differences.size());
  return MeasurementError{std::max(0.3, std::sqrt(0.5 * squares / pairs)), pairs};
}

FabensCurve rough_growth(const Histories& histories, const std::string& file) {
  constexpr std::size_t kEnoughPairs = 3000;
  if (const int fish = histories.remeasured(); fish < kFewestRemeasured) {
    refuse_at(file, 0,
              "the integrated model needs {} fish that were measured again in a later year, but up "
              "to {} there are {}; try --model cjs",
              kFewestRemeasured, histories.first_year + histories.years - 1, fish);
  }
  const std::vector<GrowthPair> all = pairs_of(histories);
  std::vector<GrowthPair> some;
  for (std::size_t i = 0; i < all.size(); i += 1 + all.size() / kEnoughPairs)
    some.push_back(all[i]);
  return fit_fabens(some, 1.05 * length_quantile(histories, 0.75),
                    1.3 * length_quantile(histories, 0.99));
}

void add_increments(const Histories& histories, Data& data, DataNotes& notes) {
  const FabensCurve curve{data.pilot.linf, data.pilot.growth_k};
  const auto error_of = [&](const GrowthPair& x) {
    return x.growth - curve.growth(x.from, x.years);
  };
  std::vector<double> errors;
  std::ranges::transform(pairs_of(histories), std::back_inserter(errors), error_of);
  const double sd = std::max(robust_sd(errors), 0.005 * curve.linf);
  data.pilot.measurement_sd = 0.4 * sd;

  std::map<std::pair<int, int>, std::vector<double>> cells;
  std::size_t wild = 0;
  double pairs = 0.0;
  double squared_pairs = 0.0;
  for (const TaggedFish& fish : histories.fish) {
    double own = 0.0;
    for (const GrowthPair& pair : pairs_of(histories, fish)) {
      const double error = error_of(pair);
      if (std::abs(error) > 5.0 * sd + 0.5 * std::abs(pair.growth - error)) {
        ++wild;
        continue;
      }
      const int size = class_of(data, pair.from);
      const int lag = std::clamp(static_cast<int>(std::lround(pair.years)), 1, data.years() - 1);
      cells[{size, lag}].push_back(error + curve.growth(data.lengths[size], lag));
      ++own;
    }
    pairs += own;
    squared_pairs += own * own;
  }
  data.increment_weight = pairs / std::max(1.0, squared_pairs);
  for (const auto& [cell, values] : cells) {
    const auto count = static_cast<double>(values.size());
    data.increments.push_back({cell.first, cell.second, count, mean_of(values),
                               count > 1.0 ? (count - 1.0) * variance_of(values) : 0.0});
  }
  notes.tell("growth is fitted to {} increments", pairs);
  notes.mention(wild,
                "more are over five standard deviations from it, and count only as recaptures");
}

}  // namespace gpufish::integrated
