// Management trials: what each rule brings, at what risk, and how well its assessments did.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

constexpr std::size_t kMostCases = 7;  // that one figure can tell apart
constexpr const char* kBiomassUnit = "Biomass (in the units of the catch)";

Chart catch_against_risk(const Results& results, const Sheet& sheet, const std::string& period) {
  Chart chart = chart_for(
      {"", period.empty() ? "Catch against risk" : "Catch against risk, in the late years",
       "Chance below " + results.record.text("reference_point"), "Mean catch"},
      period + "catch against risk");
  chart.note =
      "In the worst year, with two Monte Carlo errors. Each rule has a dot for each truth.";
  for (const auto& [rule, rows] : sheet.groups(sheet.rows(), {"rule"})) {
    Series& series = chart.series.emplace_back(Series{rule, Mark::kDots});
    for (const int row : rows) {
      const double chance = sheet.number(row, period + "chance_below");
      const double reach = 2.0 * sheet.number(row, period + "chance_below_se");
      series.points.push_back({sheet.number(row, period + "mean_catch"), chance,
                               std::max(chance - reach, 0.0), std::min(chance + reach, 1.0)});
    }
  }
  return chart;
}

Series quantile_series(const Sheet& sheet, const Sheet::Rows& rows, const std::string& column,
                       std::string name, bool has_band) {
  Series series{std::move(name)};
  for (const int row : rows) {
    if (std::isnan(sheet.number(row, column + "_median"))) continue;
    series.points.push_back({sheet.number(row, "year"), sheet.number(row, column + "_median"),
                             has_band ? sheet.number(row, column + "_lower") : kMissing,
                             has_band ? sheet.number(row, column + "_upper") : kMissing});
  }
  return series;
}

Chart single_trials(const Sheet& sheet, const std::string& number, const std::string& name,
                    const Caption& caption) {
  Chart chart =
      chart_for({"", fmt::format("{} in single trials, {}", caption.title, name), kBiomassUnit},
                fmt::format("single trials {} {}", caption.name, number));
  chart.note = "Each trial meets the same recruits under every rule.";
  for (const auto& [trial, rows] : sheet.groups(sheet.where("case", number), {"trial"})) {
    Series& series = chart.series.emplace_back(Series{"trial " + trial});
    for (const int row : rows)
      series.points.push_back({sheet.number(row, "year"), sheet.number(row, caption.name)});
  }
  return chart;
}

}  // namespace

std::vector<Chart> management_charts(const Results& results) {
  const Sheet performance(results.files, "performance.csv");
  if (performance.rows().empty()) return {};
  std::vector charts{catch_against_risk(results, performance, ""),
                     catch_against_risk(results, performance, "late_")};
  const Sheet years(results.files, "trajectories.csv");
  const Sheet trials(results.files, "single_trials.csv");
  // With many truths, the first stands for them.
  auto cases = years.groups(years.rows(), {"case"});
  if (cases.size() > kMostCases) {
    std::erase_if(cases, [&](const Sheet::Group& own) {
      return years.text(own.rows[0], "truth") != years.text(0, "truth");
    });
  }
  cases.resize(std::min(cases.size(), kMostCases));
  const bool has_truths = performance.groups(performance.rows(), {"truth"}).size() > 1;
  const auto name_of = [&](const Sheet::Rows& rows) {
    return fmt::format("{}{}{}", years.text(rows[0], "rule"), has_truths ? ", " : "",
                       has_truths ? years.text(rows[0], "truth") : "");
  };
  const std::array captions{Caption{"ssb", "Spawning biomass", kBiomassUnit},
                            Caption{"catch", "Catch", kBiomassUnit}};
  for (const Caption& caption : captions) {
    Chart& chart = charts.emplace_back(chart_for(caption, "managed " + caption.name));
    const bool has_bands = cases.size() <= kMostBands;
    chart.note = has_bands ? "Medians, with 95% of the trials."
                           : "Medians; trajectories.csv has every case.";
    for (const auto& [number, rows] : cases)
      chart.series.push_back(quantile_series(years, rows, caption.name, name_of(rows), has_bands));
    if (caption.name == "ssb") chart.rule = years.number(0, "reference_ssb");
  }
  for (const auto& [number, rows] : cases) {
    for (const Caption& caption : captions)
      charts.push_back(single_trials(trials, number, name_of(rows), caption));
    Chart& chart = charts.emplace_back(
        chart_for({"", "Estimated and true spawning biomass, " + name_of(rows), kBiomassUnit},
                  "estimated and true " + number));
    chart.note =
        "Each year's estimate is from the assessment whose data end then. Medians, with 95% of the "
        "trials.";
    chart.series = {quantile_series(years, rows, "ssb", "true", true),
                    quantile_series(years, rows, "estimated_ssb", "estimated", true)};
  }
  return charts;
}

}  // namespace gpufish::report
