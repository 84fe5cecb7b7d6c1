// Growth: single fish beside the fitted curve, and transitions between length classes.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/input/dates.hpp"
#include "host/report/charts.hpp"

namespace gpufish::report {
namespace {

// More dots would hide one another, and swell the page.
void thin(Series& dots, Chart& chart) {
  constexpr std::size_t kMostDots = 4000;
  const std::size_t step = (dots.points.size() + kMostDots - 1) / kMostDots;
  if (step < 2) return;
  for (std::size_t i = 0; i * step < dots.points.size(); ++i)
    dots.points[i] = dots.points[i * step];
  dots.points.resize((dots.points.size() + step - 1) / step);
  chart.note += fmt::format(" One fish in {} is drawn.", step);
}

void add_increments(const Sheet& curves, const Sheet& fish, std::vector<Chart>& charts) {
  if (curves.rows().empty()) return;
  Series curve{"curve"};
  for (const int row : curves.rows())
    curve.points.push_back({curves.number(row, "length_mm"), curves.number(row, "growth_mm")});
  pool(curve);
  Series yearly{"observed", Mark::kDots};
  Series whole = yearly;
  for (const int row : fish.rows()) {
    const double years = fish.number(row, "days") / kYearInDays;
    const double observed = fish.number(row, "observed");
    whole.points.push_back({years * fish.number(row, "predicted"), years * observed});
    if (years >= 0.5 && years <= 2.0)
      yearly.points.push_back({fish.number(row, "length_mm"), observed});
  }

  Chart by_length{"increments", "Growth increments and their curve", "Length at release (mm)",
                  "Growth (mm a year)",
                  "Dots are fish that were at liberty for half a year to two years. The curve is "
                  "for one year."};
  if (curve.points.size() < curves.rows().size())
    by_length.note += " Its band is the range of the years' curves.";
  thin(yearly, by_length);
  by_length.series = {std::move(yearly), std::move(curve)};
  by_length.rule = 0.0;
  charts.push_back(std::move(by_length));

  Chart all{"increments predicted", "Growth over the whole time at liberty", "Predicted (mm)",
            "Observed (mm)",
            "Fish at liberty for any time. They should scatter evenly about the line."};
  const auto [least, most] = std::ranges::minmax(whole.points, {}, &Point::x);
  thin(whole, all);
  all.series = {std::move(whole),
                {"as predicted", Mark::kLine, {{least.x, least.x}, {most.x, most.x}}}};
  charts.push_back(std::move(all));
}

void add_transitions(const Sheet& sheet, std::vector<Chart>& charts) {
  const auto years = sheet.groups(sheet.rows(), {"year"});
  if (years.empty()) return;
  std::map<std::pair<double, double>, double> shares;
  Series growth;
  for (const auto& [year, rows] : years) {
    std::map<double, std::pair<double, double>> sums;
    for (const int row : rows) {
      const double from = sheet.number(row, "from_cm");
      const double to = sheet.number(row, "to_cm");
      const double share = sheet.number(row, "share");
      shares[{from, to}] += share / static_cast<double>(years.size());
      sums[from].first += share * (to - from);
      sums[from].second += share;
    }
    for (const auto& [from, sum] : sums) growth.points.push_back({from, sum.first / sum.second});
  }
  pool(growth);
  Chart matrix{"transitions", "Size transitions", "Length (cm)", "Length a year later (cm)",
               "Where the survivors of each length class go, as the mean of the years' matrices."};
  Series& cells = matrix.series.emplace_back(Series{"", Mark::kShares});
  for (const auto& [place, share] : shares) {
    if (share >= 0.005)
      cells.points.push_back({.x = place.first, .y = place.second, .size = share});
  }
  charts.push_back(std::move(matrix));
  charts.push_back({"transitions growth",
                    "Growth in the size transitions",
                    "Length (cm)",
                    "Mean growth (cm a year)",
                    "The mean of the years' matrices, and their range.",
                    {std::move(growth)}});
  charts.back().from_zero = true;
}

}  // namespace

std::vector<Chart> growth_charts(const Results& results, const Sheet& residuals) {
  std::vector<Chart> charts;
  add_increments(Sheet(results.files, "growth_curve.csv"), residuals, charts);
  add_transitions(Sheet(results.files, "size_transitions.csv"), charts);
  return charts;
}

}  // namespace gpufish::report
