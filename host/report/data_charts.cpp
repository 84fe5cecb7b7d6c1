// The base fit beside its data, from residuals.csv.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

constexpr double kRecordClassWidth = 20.0;

// One series of one fleet or gear.
struct DataSet {
  const Sheet& sheet;
  const DataCaption& caption;
  const Sheet::Rows& rows;
  std::string name;
  std::string title;

  double class_of(int row) const {
    const double value = sheet.number(row, caption.class_column);
    if (caption.kind != DataKind::kRecords) return value;
    return (std::floor(value / kRecordClassWidth) + 0.5) * kRecordClassWidth;
  }
};

template <class Visit>
void for_each_set(const Results& results, const Visit& visit) {
  const Sheet sheet(results.files, "residuals.csv");
  for (const DataCaption& caption : results.captions.data) {
    const auto sets =
        sheet.groups(sheet.where("series", caption.series), {"series", "fleet", "gear"});
    for (const auto& [name, rows] : sets) {
      std::string title = caption.title;
      if (caption.series.ends_with('*') && !name.empty()) title += ": " + name;
      if (!caption.series.ends_with('*') && name.size() > caption.series.size())
        title += (sheet.has("gear") ? ", gear " : ", ") + name.substr(caption.series.size() + 2);
      visit(DataSet{sheet, caption, rows, name, title});
    }
  }
}

Chart comparison(const DataSet& set, bool by_class) {
  struct Sums {
    double observed = 0.0;
    double predicted = 0.0;
    double count = 0.0;
  };
  std::map<double, Sums> sums;
  for (const int row : set.rows) {
    const double x = by_class ? set.class_of(row) : set.sheet.number(row, "year");
    if (std::isnan(x)) continue;
    Sums& sum = sums[x];
    sum.observed += set.sheet.number(row, "observed");
    sum.predicted += set.sheet.number(row, "predicted");
    sum.count += 1.0;
  }
  const DataCaption& caption = set.caption;
  const bool summed = caption.kind == DataKind::kCounts;
  Chart chart =
      chart_for({"", set.title, caption.unit, by_class ? caption.class_label : "Year"},
                fmt::format("fit {} by {}", set.name, by_class ? caption.class_column : "year"));
  if (caption.kind != DataKind::kValues) {
    chart.note = fmt::format("{} over all {}.", summed ? "Summed" : "The mean",
                             by_class ? "years" : "of a year's data");
  }
  chart.series = {{"predicted", Mark::kLine}, {"observed", Mark::kDots}};
  for (const auto& [x, sum] : sums) {
    chart.series[0].points.push_back({x, sum.predicted / (summed ? 1.0 : sum.count)});
    chart.series[1].points.push_back({x, sum.observed / (summed ? 1.0 : sum.count)});
  }
  return chart;
}

Chart bubbles(const DataSet& set) {
  std::map<std::pair<double, double>, std::pair<double, double>> cells;
  bool pooled = false;
  for (const int row : set.rows) {
    const std::pair place{set.sheet.number(row, "year"), set.class_of(row)};
    double residual = set.sheet.number(row, "residual");
    if (set.caption.kind == DataKind::kRecords) residual /= set.sheet.number(row, "sd");
    if (std::isnan(place.first + place.second + residual)) continue;
    auto& [sum, count] = cells[place];
    sum += residual;
    count += 1.0;
    pooled = pooled || count > 1.0;
  }
  Chart chart{"residuals " + set.name, set.title + ": residuals", "Year", set.caption.class_label,
              "Observed less predicted, in standard deviations."};
  if (pooled)
    chart.note += " Those in one cell are summed, and divided by the root of their count.";
  Series& series = chart.series.emplace_back(Series{"", Mark::kBubbles});
  for (const auto& [place, cell] : cells) {
    series.points.push_back(
        {.x = place.first, .y = place.second, .size = cell.first / std::sqrt(cell.second)});
  }
  return chart;
}

}  // namespace

std::vector<Chart> fit_charts(const Results& results) {
  std::vector<Chart> charts;
  for_each_set(results, [&](const DataSet& set) {
    if (set.caption.kind != DataKind::kShares) charts.push_back(comparison(set, false));
    if (set.caption.kind != DataKind::kValues) charts.push_back(comparison(set, true));
  });
  return charts;
}

std::vector<Chart> residual_charts(const Results& results) {
  std::vector<Chart> charts;
  for_each_set(results, [&](const DataSet& set) {
    if (set.caption.kind != DataKind::kValues) charts.push_back(bubbles(set));
  });
  // A model with a parameter for each datum leaves nothing to see.
  std::erase_if(charts, [](const Chart& chart) {
    return std::ranges::all_of(chart.series[0].points,
                               [](const Point& point) { return std::abs(point.size) < 1e-3; });
  });
  return charts;
}

}  // namespace gpufish::report
