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

constexpr Measure kPower{"power", "Power", "Trials that detect the change (%)", 80.0};
constexpr std::size_t kMostSeries = 7;

// As "capture 0.1, model asmr2".
std::string design_name(const Sheet& scores, int row, const std::vector<std::string>& settings) {
  std::string name;
  for (const std::string& setting : settings)
    name += fmt::format("{}{} {}", name.empty() ? "" : ", ", setting, scores.text(row, setting));
  return name;
}

Point score_point(const Sheet& scores, int row, const Measure& measure, double x) {
  const std::string column = measure.column;
  const double scale = column == "rmse" ? 100.0 / std::abs(scores.number(row, "truth")) : 100.0;
  const double value = scale * scores.number(row, column);
  const double half = 1.96 * scale * scores.number(row, column + "_se");
  const double most = column == "coverage" || column == "power" ? 100.0 : kInfinity;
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
                      const Measure& measure, std::vector<std::string> others) {
  while (scores.groups(rows, others).size() > kMostSeries) others.pop_back();
  const std::string& setting = chart.x_label;
  const bool numeric =
      std::ranges::none_of(rows, [&](int row) { return std::isnan(scores.number(row, setting)); });
  for (const auto& [value, unused] : scores.groups(numeric ? Sheet::Rows{} : rows, {setting}))
    chart.categories.push_back(value);
  const auto groups = scores.groups(rows, others);
  bool pooled = false;
  for (const auto& [name, members] : groups) {
    // Series of one category stand a little apart.
    const double shift = (static_cast<double>(chart.series.size()) + 0.5) /
                             static_cast<double>(groups.size()) * 0.6 -
                         0.3;
    Series series{design_name(scores, members[0], others),
                  numeric ? Mark::kJoinedDots : Mark::kDots};
    for (const int row : members) {
      const auto place =
          std::ranges::find(chart.categories, scores.text(row, setting)) - chart.categories.begin();
      series.points.push_back(
          score_point(scores, row, measure,
                      numeric ? scores.number(row, setting) : static_cast<double>(place) + shift));
    }
    std::ranges::sort(series.points, {}, &Point::x);
    if (scores.groups(members, {setting}).size() < members.size()) {
      pool(series);
      pooled = true;
    }
    chart.series.push_back(std::move(series));
  }
  if (pooled) chart.note = "Dots are means, and bars ranges, over the other settings and years.";
  return chart;
}

Chart along_index(const Sheet& scores, const Sheet::Rows& rows, Chart chart, const Measure& measure,
                  const std::vector<std::string>& settings) {
  const auto groups = scores.groups(rows, settings);
  if (groups.size() > kMostSeries) {
    Series& series = chart.series.emplace_back();
    for (const int row : rows)
      series.points.push_back(score_point(scores, row, measure, scores.number(row, "index")));
    pool(series);
    chart.note = fmt::format("The mean and the range of the {} designs.", groups.size());
    return chart;
  }
  for (const auto& [name, members] : groups) {
    Series& series = chart.series.emplace_back(Series{design_name(scores, members[0], settings)});
    for (const int row : members) {
      const Point point = score_point(scores, row, measure, scores.number(row, "index"));
      series.points.push_back(groups.size() > kMostBands ? Point{point.x, point.y} : point);
    }
  }
  if (groups.size() > kMostBands) chart.note.clear();
  return chart;
}

}  // namespace

std::vector<Chart> score_charts(const Results& results) {
  const Sheet scores(results.files, "scores.csv");
  std::vector<std::string> settings = scores.columns();
  settings.erase(std::ranges::find(settings, "quantity"), settings.end());
  std::erase(settings, "design");
  const Sheet::Rows yearly = scores.where("quantity", results.main_name());
  // Designs may end in different years, so this is the last row of each.
  Sheet::Rows mains;
  for (const auto& [design, rows] : scores.groups(yearly, {"design"})) mains.push_back(rows.back());
  const bool one_index = scores.groups(mains, {"index"}).size() == 1;
  const std::string subject =
      one_index ? results.main_label() : results.main_name() + " in the last year";

  std::vector<Chart> charts;
  const auto against_each = [&](const Sheet::Rows& rows, const Measure& measure,
                                const std::string& of, const std::string& prefix) {
    for (const std::string& setting : settings) {
      if (scores.groups(rows, {setting}).size() < 2) continue;
      std::vector<std::string> others = settings;
      std::erase(others, setting);
      charts.push_back(
          against_setting(scores, rows, score_chart(measure, of, setting), measure, others));
      charts.back().name.insert(0, prefix);
    }
  };
  // A change in recruits is the sweep's own question, so it comes first.
  Sheet::Rows changed = scores.rows();
  std::erase_if(changed, [&](int row) { return std::isnan(scores.number(row, "power")); });
  if (!changed.empty()) {
    const std::string of = "the changed recruits";
    against_each(changed, kPower, "a test for " + of, "");
    charts.push_back(along_index(scores, changed, score_chart(kPower, "a test for " + of, "Year"),
                                 kPower, settings));
    against_each(changed, kMeasures[1], of, "recruits ");
  }
  for (const Measure& measure : kMeasures) {
    against_each(mains, measure, subject, "");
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
