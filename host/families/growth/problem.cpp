#include "host/families/growth/problem.hpp"

#include <algorithm>
#include <map>

#include "host/engine/equations.hpp"
#include "host/families/growth/matrices.hpp"
#include "models/growth/equations.hpp"

namespace gpufish::growth {
namespace {

Draws fish_bootstrap(const Increments& increments) {
  const auto records = static_cast<int>(increments.records.size());
  std::vector<double> base(2 * increments.records.size());
  std::map<int, std::vector<int>> by_fish;
  for (int i = 0; i < records; ++i) {
    base[i] = increments.records[i].growth;
    by_fish[increments.records[i].fish].push_back(records + i);
  }
  std::vector<std::vector<int>> cells;
  cells.reserve(by_fish.size());
  for (auto& fish : by_fish) cells.push_back(std::move(fish.second));
  return bootstrap_draws(base, std::move(cells));
}

Table residuals_of(const Increments& increments, const std::vector<Expected>& all) {
  Table table({"year", "length_mm", "days", "observed", "predicted", "residual", "sd"});
  auto record = increments.records.begin();
  for (const Expected& expected : all) {
    const double growth = expected.growth.value();
    table.row(record->year == kNoYear ? kMissing : record->year, record->release_length,
              record->days, record->growth, growth, record->growth - growth,
              std::sqrt(expected.variance.value()));
    ++record;
  }
  return table;
}

// Growth over a year at liberty, across the lengths that were released.
Table curves_at(const Increments& increments, const Settings& settings,
                std::span<const double> parameters) {
  constexpr int kPoints = 21;
  const auto [shortest, longest] =
      std::ranges::minmax(increments.records, {}, &Increment::release_length);
  Increments grid{increments.years};
  for (const int year : std::span(grid.years).first(settings.one_curve ? 1 : grid.years.size())) {
    for (int i = 0; i < kPoints; ++i) {
      grid.records.push_back(
          {.year = year,
           .release_length =
               std::lerp(shortest.release_length, longest.release_length, i / (kPoints - 1.0)),
           .days = kDaysPerYear});
    }
  }
  Model model = Model::at(parameters, {});
  Table table({"year", "length_mm", "growth_mm", "sd"});
  auto point = grid.records.begin();
  for (const Expected& expected : equations(model, grid, settings)) {
    table.row(settings.one_curve ? kMissing : point->year, point->release_length,
              expected.growth.value(), std::sqrt(expected.variance.value()));
    ++point;
  }
  return table;
}

}  // namespace

SizeTransitions posterior_transitions(const std::vector<int>& years, const Settings& settings,
                                      std::uint64_t seed,
                                      const std::vector<std::vector<double>>& values) {
  SizeTransitions result{years.front(), years.back() - years.front() + 1, settings.classes};
  std::vector<Traits> draws(values[0].size());
  const std::vector<double> errors = class_errors(
      static_cast<int>(draws.size()), settings.classes.count, seed, settings.as_published);
  for (int year = years.front(); year <= years.back(); ++year) {
    const std::size_t place = std::ranges::find(years, year) - years.begin();
    const auto trait = [&](int which, std::size_t s) {
      if (settings.one_curve || place == years.size()) return std::exp(values[which][s]);
      // Only mean_linf follows the yearly traits.
      return values[values.size() - 1 - (kTraits - which) * years.size() + place][s];
    };
    for (std::size_t s = 0; s < draws.size(); ++s)
      draws[s] = {trait(kLinf, s), trait(kRate, s), trait(kScatter, s)};
    std::ranges::copy(mean_transitions(draws, errors, settings.classes),
                      std::back_inserter(result.shares));
  }
  return result;
}

Problem make_problem(const Increments& increments, const Settings& settings) {
  const auto records = std::make_shared<const Increments>(increments);
  constexpr std::size_t kOperandsForARecord = 40;
  Problem problem = problem_of([=](Model& model) { equations(model, *records, settings); },
                               {.spare_operands = kOperandsForARecord * records->records.size()});
  problem.headline = {"linf", "k", "mean_linf"};
  problem.is_scored_by_default = true;
  problem.draws = [records, parametric = problem.draws](Resample kind,
                                                        std::span<const double> parameters) {
    return kind == Resample::kBootstrap ? fish_bootstrap(*records) : parametric(kind, parameters);
  };
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {});
    return residuals_of(*records, equations(model, *records, settings));
  };
  problem.tables = [=](std::span<const double> parameters) {
    return NamedTables{{"growth_curve.csv", curves_at(*records, settings, parameters)}};
  };
  if (increments.years[0] != kNoYear)
    problem.advice = "For LSMR's size transitions, run gpufit mcmc with these options.";
  return problem;
}

}  // namespace gpufish::growth
