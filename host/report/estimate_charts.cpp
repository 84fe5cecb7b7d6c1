#include <algorithm>

#include "host/report/charts.hpp"

namespace gpufish::report {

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
  const bool has_median = !base.columns().empty() && kind != "parametric" && kind != "bootstrap" &&
                          kind != "covariance";
  std::vector<Chart> charts;
  for (const Caption& caption :
       results.captions.quantities.empty() ? results.headlines() : results.captions.quantities) {
    Chart chart = chart_for(caption, caption.name);
    const auto groups = estimates.groups(estimates.where("quantity", caption.name), {"quantity"});
    const bool bands = groups.size() <= kMostBands;
    chart.note = has_median ? "Medians" : "Estimates";
    chart.note += bands ? ", with 95% intervals." : "; estimates.csv has their intervals.";
    for (const auto& [name, rows] : groups) {
      const std::string label = groups.size() > 1 ? name : (has_median ? "median" : "");
      chart.series.push_back(estimate_series(estimates, rows, label, bands));
    }
    if (has_median && groups.size() == 1) {
      chart.series.push_back(
          estimate_series(base, base.where("quantity", caption.name), "base fit", false));
      chart.series.back().mark = Mark::kDashes;
    }
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace gpufish::report
