// The capture records themselves: when fish were caught, how hard they were sought, and their
// lengths.
#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

struct SamplingSums {
  double days = 0.0;
  double captures = 0.0;
  double marked = 0.0;
};

struct SamplingMeasure {
  const char* title;
  const char* unit;
  const char* note;
  double (*of)(const SamplingSums&);
};

constexpr std::array kSamplingMeasures{
    SamplingMeasure{"Captures", "Captures", "By calendar date, and before any rule on length.",
                    [](const SamplingSums& sum) { return sum.captures; }},
    SamplingMeasure{"Effort", "Days with a capture",
                    "Days on which nothing was caught are not in the records.",
                    [](const SamplingSums& sum) { return sum.days; }},
    SamplingMeasure{"Captures of known fish", "Share of captures (%)",
                    "Any capture but a fish's first.",
                    [](const SamplingSums& sum) { return 100.0 * sum.marked / sum.captures; }}};

std::map<double, SamplingSums> sampling_sums(const Sheet& sheet, const Sheet::Rows& rows,
                                             const std::string& by) {
  std::map<double, SamplingSums> sums;
  for (const int row : rows) {
    if (std::isnan(sheet.number(row, by))) continue;
    SamplingSums& sum = sums[sheet.number(row, by)];
    sum.days += sheet.number(row, "days");
    sum.captures += sheet.number(row, "captures");
    sum.marked += sheet.number(row, "already_marked");
  }
  return sums;
}

Chart& add_sampling_chart(const SamplingMeasure& measure, const std::string& by,
                          const std::string& label, std::vector<Chart>& charts) {
  const std::string title = measure.title + (" by " + by);
  Chart& chart =
      charts.emplace_back(chart_for({"", title, measure.unit, label}, "records " + title));
  chart.note = measure.note;
  return chart;
}

void add_sampling(const Sheet& sheet, const std::string& by, const std::string& label,
                  std::vector<Chart>& charts) {
  const auto sums = sampling_sums(sheet, sheet.rows(), by);
  if (sums.size() < 2) return;
  for (const SamplingMeasure& measure : kSamplingMeasures) {
    Series& series =
        add_sampling_chart(measure, by, label, charts).series.emplace_back(Series{"", Mark::kDots});
    for (const auto& [x, sum] : sums)
      series.points.push_back({x, measure.of(sum), 0.0, measure.of(sum)});
  }
}

void add_gears(const Sheet& sheet, std::vector<Chart>& charts) {
  constexpr std::size_t kMostGears = 7;
  std::vector<Sheet::Group> gears = sheet.groups(sheet.rows(), {"gear"});
  if (gears.empty()) return;
  std::ranges::stable_sort(gears, std::greater{}, [&](const Sheet::Group& gear) {
    return sheet.sum(gear.rows, "captures");
  });
  for (const SamplingMeasure& measure : kSamplingMeasures) {
    Chart& chart = add_sampling_chart(measure, "gear", "Year", charts);
    if (gears.size() > kMostGears)
      chart.note += " These gears caught the most; sampling_by_gear.csv has the others too.";
    for (const auto& [gear, rows] : std::span(gears).first(std::min(kMostGears, gears.size()))) {
      Series& series = chart.series.emplace_back(Series{gear, Mark::kJoinedDots});
      for (const auto& [year, sum] : sampling_sums(sheet, rows, "year")) {
        // No line is drawn through years in which the gear was not used.
        if (!series.points.empty() && series.points.back().x + 1 < year)
          series.points.emplace_back();
        series.points.push_back({year, measure.of(sum)});
      }
    }
  }
}

}  // namespace

std::vector<Chart> record_charts(const Results& results) {
  std::vector<Chart> charts;
  const Sheet sampling(results.files, "sampling.csv");
  add_sampling(sampling, "year", "Year", charts);
  add_sampling(sampling, "month", "Month", charts);
  add_gears(Sheet(results.files, "sampling_by_gear.csv"), charts);

  const Sheet lengths(results.files, "length_frequencies.csv");
  Chart& chart = charts.emplace_back(
      chart_for({"", "Lengths at capture", "Captures", "Length (mm)"}, "records lengths"));
  chart.series = {{"first captures"}, {"recaptures"}};
  for (const int row : lengths.rows()) {
    for (const char* edge : {"from_mm", "to_mm"}) {
      chart.series[0].points.push_back(
          {lengths.number(row, edge), lengths.number(row, "first_captures")});
      chart.series[1].points.push_back(
          {lengths.number(row, edge), lengths.number(row, "recaptures")});
    }
  }
  return charts;
}

}  // namespace gpufish::report
