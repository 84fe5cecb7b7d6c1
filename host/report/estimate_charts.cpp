#include <algorithm>
#include <set>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

void name_classes(const Results& results, const std::string& column, Chart& chart) {
  const Sheet residuals(results.files, "residuals.csv");
  std::set<double> distinct;
  for (const int row : residuals.rows()) distinct.insert(residuals.number(row, column));
  const std::vector<double> classes(distinct.begin(), distinct.end());
  if (std::ranges::any_of(chart.series, [&](const Series& series) {
        return series.points.size() != classes.size();
      })) {
    chart.x_label = "Class (number)";
    return;
  }
  for (Series& series : chart.series) {
    for (std::size_t i = 0; i < classes.size(); ++i) series.points[i].x = classes[i];
  }
}

void add_reference(const Sheet& estimates, const std::string& name, Chart& chart) {
  const double level = single_estimate(estimates, name);
  if (std::isnan(level) || chart.series.empty() || chart.series[0].points.empty()) return;
  const double first = chart.series[0].points.front().x;
  const double last = chart.series[0].points.back().x;
  chart.series.push_back({name, Mark::kDashes, {{first, level}, {last, level}}});
}

}  // namespace

double single_estimate(const Sheet& estimates, const std::string& name) {
  const Sheet::Rows rows = estimates.where("quantity", name);
  return rows.size() == 1 ? estimates.number(rows[0], "estimate") : kMissing;
}

Caption Results::caption_of(const std::string& quantity) const {
  for (Caption caption : captions.quantities) {
    if (!matches(quantity, caption.name)) continue;
    if (caption.name != quantity) caption.title += ": " + quantity;
    caption.name = quantity;
    return caption;
  }
  return {quantity, quantity, quantity, "Index"};
}

std::vector<Caption> Results::headlines() const {
  std::vector<Caption> found;
  const auto names = record.lists.find("headline");
  if (names == record.lists.end()) return found;
  for (const std::string& name : names->second) found.push_back(caption_of(name));
  return found;
}

Series estimate_series(const Sheet& sheet, const Sheet::Rows& rows, std::string name,
                       bool with_intervals) {
  Series series{std::move(name)};
  for (const int row : rows) {
    Point point{sheet.number(row, "index"), sheet.number(row, "estimate")};
    if (with_intervals)
      point = {point.x, point.y, sheet.number(row, "lower"), sheet.number(row, "upper")};
    if (!std::isnan(point.x)) series.points.push_back(point);
  }
  return series;
}

std::vector<Chart> estimate_charts(const Results& results) {
  const Sheet estimates(results.files, "estimates.csv");
  const Sheet base(results.files, "base_estimates.csv");
  // Otherwise the estimates are the base fit's.
  const std::string kind = results.record.setting("resample");
  const bool has_median =
      base.has("quantity") && kind != "parametric" && kind != "bootstrap" && kind != "covariance";
  std::vector<Chart> charts;
  for (const Caption& caption :
       results.captions.quantities.empty() ? results.headlines() : results.captions.quantities) {
    Chart chart = chart_for(caption, caption.name);
    const auto groups = estimates.groups(estimates.where("quantity", caption.name), {"quantity"});
    const bool bands = groups.size() <= kMostBands;
    chart.note = has_median ? "Medians" : "Estimates";
    chart.note += bands ? ", with 95% intervals." : "; estimates.csv has their intervals.";
    if (bands && std::ranges::count(results.record.doubts, "intervals", &Doubt::check) > 0)
      chart.note += " Intervals of this kind often miss the truth; see the verdict.";
    for (const auto& [name, rows] : groups) {
      const std::string label = groups.size() > 1 ? name : (has_median ? "median" : "");
      chart.series.push_back(estimate_series(estimates, rows, label, bands));
    }
    if (has_median && groups.size() == 1) {
      chart.series.push_back(
          estimate_series(base, base.where("quantity", caption.name), "base fit", false));
      chart.series.back().mark = Mark::kDashes;
    }
    if (!caption.class_column.empty()) name_classes(results, caption.class_column, chart);
    for (const std::string& name : caption.references) add_reference(estimates, name, chart);
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace gpufish::report
