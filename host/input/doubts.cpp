#include "host/input/doubts.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gpufish {

std::vector<LeftOut> doubtful_rows(const Records& records) {
  // Both must be lost, since measuring a live fish is good to a few millimetres.
  constexpr double kShrinkMm = 20.0;
  constexpr double kShrinkShare = 0.15;
  std::vector<LeftOut> rows;
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    double before = fish[0].length;
    for (std::size_t i = 1; i < fish.size(); ++i) {
      if (!comes_before(fish[i - 1], fish[i])) {
        rows.push_back({fish[i].line, "a duplicate of an earlier row"});
      } else if (before - fish[i].length > std::max(kShrinkMm, kShrinkShare * before)) {
        rows.push_back({fish[i].line, "the fish shrank by over 15% and 20 mm"});
      }
      if (!std::isnan(fish[i].length)) before = fish[i].length;
    }
  });
  std::ranges::sort(rows, {}, &LeftOut::line);
  return rows;
}

std::string doubt_about_unit(const Records& records) {
  constexpr double kSmallMm = 100.0;
  const auto count = [&](const auto& holds) {
    return std::ranges::count_if(records.captures, holds, &Capture::length);
  };
  if (count([](double x) { return x < kSmallMm; }) <=
      4 * count([](double x) { return x >= kSmallMm; }))
    return {};
  return fmt::format(
      "{}: most lengths are below {:g}, so they look like centimetres or inches, but are read as "
      "millimetres; give --length-unit",
      records.name, kSmallMm);
}

}  // namespace gpufish
