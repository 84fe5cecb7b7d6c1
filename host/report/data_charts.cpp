// The base fit beside its data, from residuals.csv.
#include <fmt/format.h>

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
void for_each_set(const Results& results, const Sheet& sheet, const Visit& visit) {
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
    int row = 0;  // the last
  };
  std::map<double, Sums> sums;
  for (const int row : set.rows) {
    const double x = by_class ? set.class_of(row) : set.sheet.number(row, "year");
    if (std::isnan(x)) continue;
    Sums& sum = sums[x];
    // Or else a fish that was at liberty for a day would swamp a mean of yearly growth.
    const double weight =
        set.caption.kind == DataKind::kRecords ? std::pow(set.sheet.number(row, "sd"), -2) : 1.0;
    sum.observed += weight * set.sheet.number(row, "observed");
    sum.predicted += weight * set.sheet.number(row, "predicted");
    sum.count += weight;
    sum.row = row;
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
  if (caption.kind == DataKind::kRecords)
    chart.note +=
        " Each fish counts by its precision, and means with an error above every prediction are "
        "left out.";
  chart.series = {{"predicted", Mark::kLine}, {"observed", Mark::kDots}};
  double largest = 0.0;
  for (const auto& [x, sum] : sums)
    largest = std::max(largest, std::abs(sum.predicted / sum.count));
  for (const auto& [x, sum] : sums) {
    if (caption.kind == DataKind::kRecords && 1.0 / std::sqrt(sum.count) > largest) continue;
    chart.series[0].points.push_back({x, sum.predicted / (summed ? 1.0 : sum.count)});
    chart.series[1].points.push_back({x, sum.observed / (summed ? 1.0 : sum.count)});
    if (!caption.is_index || sum.count > 1.0) continue;
    chart.series[1].points.back().lower = set.sheet.number(sum.row, "lower");
    chart.series[1].points.back().upper = set.sheet.number(sum.row, "upper");
  }
  if (caption.is_index && set.sheet.has("lower"))
    chart.note = "Bars are 95% intervals, from the errors that the model takes the data to have.";
  return chart;
}

Chart mean_classes(const DataSet& set) {
  Chart chart{fmt::format("fit {} mean", set.name), set.title + ": each year's mean", "Year",
              set.caption.class_label,
              "A long run of dots on one side means that the model has the wrong selectivity or "
              "mortality."};
  chart.series = {{"predicted", Mark::kLine}, {"observed", Mark::kDots}};
  for (const auto& [year, rows] : set.sheet.groups(set.rows, {"year"})) {
    for (Series& series : chart.series) {
      series.points.push_back(
          {set.sheet.number(rows[0], "year"),
           set.sheet.weighted_mean(rows, set.caption.class_column, series.name)});
    }
  }
  return chart;
}

// A panel for each value of one column, with sums along another.
Chart panels(const DataSet& set, const std::string& by, const std::string& along) {
  const bool cohorts = by != "year";
  Chart chart{fmt::format("fit {} each {}", set.name, by),
              set.title + (cohorts ? ", by year of tagging" : ", by year"),
              cohorts ? "Year of recapture" : set.caption.class_label, set.caption.unit};
  std::map<double, std::map<double, std::pair<double, double>>> sums;
  for (const int row : set.rows) {
    const double panel = set.sheet.number(row, by);
    if (std::isnan(panel)) continue;
    const double x = set.sheet.number(row, along);
    if (std::isnan(x)) continue;
    auto& [observed, predicted] = sums[panel][x];
    observed += set.sheet.number(row, "observed");
    predicted += set.sheet.number(row, "predicted");
  }
  for (const auto& [value, cells] : sums) {
    Panel& panel = chart.panels.emplace_back(Panel{fmt::format("{}", value)});
    for (const auto& [x, cell] : cells) {
      panel.observed.push_back({x, cell.first});
      panel.predicted.push_back({x, cell.second});
    }
  }
  chart.note = "Bars are observed, and lines predicted. All panels have the same scale.";
  return chart;
}

// Of the fish caught in a year, those that had a mark.
Chart share_marked(const Sheet& sheet) {
  Chart chart = chart_for({"", "Share of the catch already marked", "Share (%)"}, "share marked");
  chart.series = {{"predicted", Mark::kLine}, {"observed", Mark::kDots}};
  const Sheet::Rows marks = sheet.where("series", "marks");
  for (const auto& [year, recaptures] :
       sheet.groups(sheet.where("series", "recaptures"), {"year"})) {
    const Sheet::Rows unmarked = sheet.where(marks, "year", year);
    for (Series& series : chart.series) {
      const double marked = sheet.sum(recaptures, series.name);
      series.points.push_back({sheet.number(recaptures[0], "year"),
                               100.0 * marked / (marked + sheet.sum(unmarked, series.name))});
    }
  }
  for (Series& series : chart.series) std::ranges::sort(series.points, {}, &Point::x);
  chart.note = "Recaptures over recaptures and new marks.";
  return marks.empty() ? Chart{} : chart;
}

Chart index_residuals(const DataSet& set) {
  Chart chart{
      "residuals " + set.name, set.title + ": residuals", "Year", "Standard deviations",
      "Observed less predicted. A long run on one side means that the model misses a trend."};
  chart.rule = 0.0;
  Series& series = chart.series.emplace_back(Series{"", Mark::kDots});
  for (const int row : set.rows) {
    const double residual = set.sheet.number(row, "residual");
    series.points.push_back({set.sheet.number(row, "year"), residual, std::min(residual, 0.0),
                             std::max(residual, 0.0)});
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

std::vector<Chart> fit_charts(const Results& results, const Sheet& residuals) {
  std::vector<Chart> charts;
  // As for the runs tests: only such a model's shares are compositions.
  const bool has_indices = std::ranges::any_of(results.captions.data, &DataCaption::is_index);
  const Sheet cohorts(results.files, "tag_cohorts.csv");
  for_each_set(results, residuals, [&](const DataSet& set) {
    if (set.caption.kind != DataKind::kShares) charts.push_back(comparison(set, false));
    if (set.caption.kind != DataKind::kValues) charts.push_back(comparison(set, true));
    if (set.caption.kind == DataKind::kShares) {
      if (has_indices) charts.push_back(mean_classes(set));
      charts.push_back(panels(set, "year", set.caption.class_column));
    }
    if (set.caption.series != "recaptures" || !cohorts.rows().empty()) return;
    if (residuals.has("tag_year")) charts.push_back(panels(set, "tag_year", "year"));
  });
  const DataCaption returns{"recaptures", "Recaptures", "Fish"};
  charts.push_back(panels({cohorts, returns, cohorts.rows(), returns.series, returns.title},
                          "tag_year", "year"));
  charts.push_back(share_marked(residuals));
  return charts;
}

std::vector<Chart> residual_charts(const Results& results, const Sheet& residuals) {
  std::vector<Chart> charts;
  for_each_set(results, residuals, [&](const DataSet& set) {
    if (set.caption.is_index) charts.push_back(index_residuals(set));
    if (set.caption.kind != DataKind::kValues) charts.push_back(bubbles(set));
  });
  // A model with a parameter for each datum leaves nothing to see.
  std::erase_if(charts, [](const Chart& chart) {
    return chart.series[0].mark == Mark::kBubbles &&
           std::ranges::all_of(chart.series[0].points,
                               [](const Point& point) { return std::abs(point.size) < 1e-3; });
  });
  return charts;
}

}  // namespace gpufish::report
