#include "host/report/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/markup.hpp"

namespace gpufish::report {
namespace {

double round_step(double span) {
  constexpr int kMostSteps = 7;
  const double power = std::pow(10.0, std::floor(std::log10(span / kMostSteps)));
  for (const double multiple : {1.0, 2.0, 5.0}) {
    if (span <= kMostSteps * multiple * power) return multiple * power;
  }
  return 10.0 * power;
}

// Four digits stay together, as they may be a year.
std::string tick_label(double value, double step, double largest) {
  if (value == 0.0) return "0";
  if (largest >= 1e10 || step < 1e-7) return fmt::format("{:.8g}", value);
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
  std::string label = fmt::format("{:.{}f}", value, decimals);
  for (auto i = std::ssize(label) - 3; largest >= 1e4 && decimals == 0 && i > (value < 0 ? 1 : 0);
       i -= 3)
    label.insert(i, ",");
  return label;
}

}  // namespace

double Axis::place(double value) const {
  return start + (end - start) * std::clamp((value - lowest) / (highest - lowest), -9.0, 10.0);
}

Axis number_axis(double lowest, double highest, bool whole) {
  constexpr double kLargest = 1e300;
  if (!(lowest <= highest)) lowest = highest = 0.0;
  lowest = std::clamp(lowest, -kLargest, kLargest);
  highest = std::clamp(highest, -kLargest, kLargest);
  const double largest = std::max(std::abs(lowest), std::abs(highest));
  double spare = 0.04 * (highest - lowest);
  if (spare <= 1e-9 * largest || spare < 1 / kLargest)
    spare = largest < 1 / kLargest || (whole && largest < 1e6) ? 1.0 : 0.05 * largest;

  Axis axis{lowest == 0.0 && highest > 0.0 ? 0.0 : lowest - spare, highest + spare};
  const double step = std::max(round_step(axis.highest - axis.lowest), whole ? 1.0 : 0.0);
  for (auto i = std::llround(std::ceil(axis.lowest / step));
       static_cast<double>(i) * step <= axis.highest; ++i) {
    const double value = static_cast<double>(i) * step;
    axis.ticks.push_back({value, tick_label(value, step, largest)});
  }
  return axis;
}

Axis category_axis(const std::vector<std::string>& names) {
  Axis axis{-0.6, static_cast<double>(names.size()) - 0.4};
  for (const std::string& name : names)
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()), shortened(name, 36)});
  return axis;
}

}  // namespace gpufish::report
