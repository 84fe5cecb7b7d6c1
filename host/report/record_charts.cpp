// The capture records themselves: when fish were caught, how hard they were sought, and their
// lengths.
#include <map>

#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

void add_sampling(const Sheet& sheet, const std::string& by, const std::string& label,
                  std::vector<Chart>& charts) {
  struct Sums {
    double days = 0.0;
    double captures = 0.0;
    double marked = 0.0;
  };
  std::map<double, Sums> sums;
  for (const int row : sheet.rows()) {
    if (std::isnan(sheet.number(row, by))) continue;
    Sums& sum = sums[sheet.number(row, by)];
    sum.days += sheet.number(row, "days");
    sum.captures += sheet.number(row, "captures");
    sum.marked += sheet.number(row, "already_marked");
  }
  if (sums.size() < 2) return;
  const auto add = [&](const std::string& title, const char* unit, const char* note,
                       const auto& value) {
    Chart& chart = charts.emplace_back(
        chart_for({"", title + " by " + by, unit, label}, "records " + title + " by " + by));
    chart.note = note;
    Series& series = chart.series.emplace_back(Series{"", Mark::kDots});
    for (const auto& [x, sum] : sums) series.points.push_back({x, value(sum), 0.0, value(sum)});
  };
  add("Captures", "Captures", "By calendar date, and before any rule on length.",
      [](const Sums& sum) { return sum.captures; });
  add("Effort", "Days with a capture", "Days on which nothing was caught are not in the records.",
      [](const Sums& sum) { return sum.days; });
  add("Captures of known fish", "Share of captures (%)", "Any capture but a fish's first.",
      [](const Sums& sum) { return 100.0 * sum.marked / sum.captures; });
}

}  // namespace

std::vector<Chart> record_charts(const Results& results) {
  std::vector<Chart> charts;
  const Sheet sampling(results.files, "sampling.csv");
  add_sampling(sampling, "year", "Year", charts);
  add_sampling(sampling, "month", "Month", charts);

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
