// What a review of a stock assessment looks for: status, recruitment, selectivity and projections.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

struct Axes {
  std::string biomass_name;
  double biomass;
  std::string fishing_name;
  double fishing;
};

// A run that has chosen a reference point is judged by that, and by the rate that goes with it.
Axes kobe_axes(const Results& results, const Sheet& estimates, const StatusCaption& status) {
  Axes axes{status.biomass_reference, single_estimate(estimates, status.biomass_reference),
            status.fishing_reference, single_estimate(estimates, status.fishing_reference)};
  const RunRecord& record = results.record;
  if (!(record.number("reference_ssb") > 0.0)) return axes;
  const std::string name = record.text("reference_point");
  axes.biomass_name = name;
  axes.biomass = record.number("reference_ssb");
  if (!(record.number("reference_F") > 0.0)) return axes;
  axes.fishing_name = name.starts_with('B') ? 'F' + name.substr(1) : "the rate that holds " + name;
  axes.fishing = record.number("reference_F");
  return axes;
}

void add_kobe(const Results& results, std::vector<Chart>& charts) {
  if (results.captions.statuses.empty()) return;
  const Sheet estimates(results.files, "estimates.csv");
  for (const StatusCaption& status : results.captions.statuses) {
    const Axes axes = kobe_axes(results, estimates, status);
    const Sheet::Rows biomass = estimates.where("quantity", status.biomass);
    Series path{"each year", Mark::kJoinedDots};
    std::vector<std::string> years;
    for (const int row : estimates.where("quantity", status.fishing)) {
      for (const int same : estimates.where(biomass, "index", estimates.text(row, "index"))) {
        const Point point{estimates.number(same, "estimate") / axes.biomass,
                          estimates.number(row, "estimate") / axes.fishing};
        if (!std::isfinite(point.x + point.y)) continue;
        path.points.push_back(point);
        years.emplace_back(estimates.text(row, "index"));
      }
    }
    if (years.empty()) continue;
    charts.push_back(
        {.name = "kobe",
         .title = "Kobe plot",
         .x_label = "Spawning biomass over " + axes.biomass_name,
         .y_label = status.fishing + " over " + axes.fishing_name,
         .note = "Left of the upright line the stock is below its reference point, and above the "
                 "level one it is fished harder than its reference rate.",
         .series = {path,
                    {years.back(), Mark::kDots, {path.points.back()}},
                    {years.front(), Mark::kDots, {path.points.front()}}},
         .rule = 1.0,
         .from_zero = true,
         .x_rule = 1.0});
    return;
  }
}

void add_stock_recruit(const Results& results, std::vector<Chart>& charts) {
  const Sheet sheet(results.files, "stock_recruit.csv");
  Chart chart = chart_for({"", "Stock and recruits", results.caption_of("recruits").unit,
                           "Spawning biomass of their parents"},
                          "stock recruit");
  chart.note = "From the base fit.";
  chart.series = {{"curve", Mark::kLine}, {"each year", Mark::kDots}};
  for (const int row : sheet.rows()) {
    const bool is_year = !std::isnan(sheet.number(row, "year"));
    chart.series[is_year ? 1 : 0].points.push_back(
        {sheet.number(row, "ssb"), sheet.number(row, is_year ? "recruits" : "curve")});
  }
  charts.push_back(std::move(chart));
}

void add_selectivities(const Results& results, std::vector<Chart>& charts) {
  constexpr std::size_t kMostBlocks = 7;
  const Sheet sheet(results.files, "selectivity.csv");
  for (const auto& [fleet, rows] : sheet.groups(sheet.rows(), {"fleet"})) {
    const auto blocks = sheet.groups(rows, {"year"});
    if (blocks.size() < 2) continue;
    Chart chart =
        chart_for({"", "Selectivity through time, " + fleet, "Selectivity", "Age (years)"},
                  "selectivity through time " + fleet);
    const std::size_t shown = std::min(blocks.size(), kMostBlocks);
    chart.note = shown == blocks.size()
                     ? "From the base fit."
                     : fmt::format("{} of the base fit's {} curves; selectivity.csv has each.",
                                   shown, blocks.size());
    for (std::size_t i = 0; i < shown; ++i) {
      const auto& [year, ages] = blocks[i * (blocks.size() - 1) / (shown - 1)];
      Series& series = chart.series.emplace_back(Series{"from " + year});
      for (const int row : ages)
        series.points.push_back({sheet.number(row, "age"), sheet.number(row, "selectivity")});
    }
    charts.push_back(std::move(chart));
  }
}

}  // namespace

std::vector<Chart> stock_charts(const Results& results) {
  std::vector<Chart> charts;
  for (const auto add : {add_kobe, add_stock_recruit, add_selectivities}) add(results, charts);
  return charts;
}

std::vector<Chart> projection_charts(const Results& results) {
  const Sheet sheet(results.files, "decision.csv");
  const auto options = sheet.groups(sheet.rows(), {"number"});
  if (options.empty()) return {};
  const std::string reference(sheet.text(0, "reference"));
  const std::array captions{
      Caption{"ssb", "Projected spawning biomass", "Biomass (in the units of the catch)"},
      Caption{"catch", "Projected catch", "Biomass (in the units of the catch)"},
      Caption{"chance_below", "Chance of being below " + reference, "Chance"}};
  std::vector<Chart> charts;
  for (const Caption& caption : captions) {
    Chart& chart = charts.emplace_back(chart_for(caption, "projected " + caption.name));
    const bool has_draws = sheet.has(caption.name + "_median");
    const bool bands = has_draws && options.size() <= kMostBands;
    if (has_draws)
      chart.note =
          bands ? "Medians, with 95% intervals." : "Medians; decision.csv has their intervals.";
    for (const auto& [number, rows] : options) {
      Series& series =
          chart.series.emplace_back(Series{std::string(sheet.text(rows[0], "option"))});
      for (const int row : rows) {
        series.points.push_back({sheet.number(row, "year"),
                                 sheet.number(row, caption.name + (has_draws ? "_median" : "")),
                                 bands ? sheet.number(row, caption.name + "_lower") : kMissing,
                                 bands ? sheet.number(row, caption.name + "_upper") : kMissing});
      }
    }
  }
  charts[0].rule = sheet.number(0, "reference_ssb");
  charts[0].note += " The dashed line is " + reference + ".";
  return charts;
}

}  // namespace gpufish::report
