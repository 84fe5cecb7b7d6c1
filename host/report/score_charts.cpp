#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

struct Measure {
  const char* column;
  const char* title;
  const char* unit;
  double ideal;
};

constexpr std::array kMeasures{
    Measure{"bias", "Bias", "Median error (% of the truth)", 0.0},
    Measure{"rmse", "Precision", "Root mean square error (% of the truth)", kMissing},
    Measure{"coverage", "Coverage", "95% intervals that hold the truth (%)", 95.0}};

Point score_point(const Sheet& scores, int row, const Measure& measure, double x) {
  const std::string column = measure.column;
  const double scale = column == "rmse" ? 100.0 / std::abs(scores.number(row, "truth")) : 100.0;
  const double value = scale * scores.number(row, column);
  const double half = 1.96 * scale * scores.number(row, column + "_se");
  const double most = column == "coverage" ? 100.0 : kInfinity;
  return {x, value, value - half, std::min(value + half, most)};
}

Chart score_chart(const Measure& measure, const std::string& subject, const std::string& along) {
  return {fmt::format("{} by {}", measure.column, along),
          fmt::format("{} of {}", measure.title, subject),
          along,
          measure.unit,
          "Bars and bands are 95% Monte Carlo intervals.",
          {},
          {},
          measure.ideal,
          std::isnan(measure.ideal)};
}

// Against one setting of the grid, with a series for each combination of the others.
Chart against_setting(const Sheet& scores, const Sheet::Rows& rows, Chart chart,
                      const Measure& measure, const std::vector<std::string>& others) {
  const std::string& setting = chart.x_label;
  const bool numeric =
      std::ranges::none_of(rows, [&](int row) { return std::isnan(scores.number(row, setting)); });
  for (const auto& [value, unused] : scores.groups(numeric ? Sheet::Rows{} : rows, {setting}))
    chart.categories.push_back(value);
  const auto groups = scores.groups(rows, others);
  for (const auto& [name, members] : groups) {
    // Series of one category stand a little apart.
    const double shift = (static_cast<double>(chart.series.size()) + 0.5) /
                             static_cast<double>(groups.size()) * 0.6 -
                         0.3;
    Series series{name, numeric ? Mark::kJoinedDots : Mark::kDots};
    for (const int row : members) {
      const auto place =
          std::ranges::find(chart.categories, scores.text(row, setting)) - chart.categories.begin();
      series.points.push_back(
          score_point(scores, row, measure,
                      numeric ? scores.number(row, setting) : static_cast<double>(place) + shift));
    }
    std::ranges::sort(series.points, {}, &Point::x);
    chart.series.push_back(std::move(series));
  }
  if (!others.empty()) chart.note += fmt::format(" Series differ in {}.", fmt::join(others, ", "));
  return chart;
}

Chart along_index(const Sheet& scores, const Sheet::Rows& rows, Chart chart, const Measure& measure,
                  const std::vector<std::string>& settings) {
  const auto groups = scores.groups(rows, settings);
  for (const auto& [name, members] : groups) {
    Series& series = chart.series.emplace_back(Series{name});
    for (const int row : members) {
      const Point point = score_point(scores, row, measure, scores.number(row, "index"));
      series.points.push_back(groups.size() > kMostBands ? Point{point.x, point.y} : point);
    }
  }
  if (groups.size() > kMostBands) chart.note.clear();
  if (!settings.empty())
    chart.note += fmt::format(" Series differ in {}.", fmt::join(settings, ", "));
  return chart;
}

}  // namespace

std::vector<Chart> score_charts(const Results& results) {
  const Sheet scores(results.files, "scores.csv");
  std::vector<std::string> settings(scores.columns().begin(),
                                    std::ranges::find(scores.columns(), "quantity"));
  std::erase(settings, "design");
  const Sheet::Rows yearly = scores.where("quantity", results.main_name());
  // Designs may end in different years, so this is the last row of each.
  Sheet::Rows mains;
  for (const auto& [design, rows] : scores.groups(yearly, {"design"})) mains.push_back(rows.back());
  const bool one_index = scores.groups(mains, {"index"}).size() == 1;
  const std::string subject =
      one_index ? results.main_label() : results.main_name() + " in the last year";

  std::vector<Chart> charts;
  for (const Measure& measure : kMeasures) {
    for (const std::string& setting : settings) {
      if (scores.groups(mains, {setting}).size() < 2) continue;
      std::vector<std::string> others = settings;
      std::erase(others, setting);
      charts.push_back(
          against_setting(scores, mains, score_chart(measure, subject, setting), measure, others));
    }
    if (yearly.size() > mains.size()) {
      const Caption main = results.caption_of(results.main_name());
      charts.push_back(along_index(scores, yearly, score_chart(measure, main.name, main.along),
                                   measure, settings));
    } else if (mains.size() == 1) {
      charts.push_back(
          against_setting(scores, scores.where("index", scores.text(mains[0], "index")),
                          score_chart(measure, "each estimate", "quantity"), measure, {}));
    }
  }
  return charts;
}

}  // namespace gpufish::report
