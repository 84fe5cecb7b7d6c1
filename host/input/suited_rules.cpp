#include "host/input/suited_rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/input/limits.hpp"

namespace gpufish {
namespace {

std::array<int, 12> captures_by_month(const Records& records) {
  std::array<int, 12> months{};
  for (const Capture& capture : records.captures) {
    if (capture.moment.month != 0) ++months[capture.moment.month - 1];
  }
  return months;
}

// The month that least cuts a season of sampling in two; January if that is as good as any.
int quietest_start(const Records& records) {
  const std::array<int, 12> months = captures_by_month(records);
  const auto cut = [&](int first) {
    int before = 0;
    int after = 0;
    for (int i = 0; i < 3; ++i) {
      before += (3 - i) * months[(first + 11 - i) % 12];
      after += (3 - i) * months[(first + i) % 12];
    }
    return std::min(before, after);
  };
  int best = 0;
  for (int first = 1; first < 12; ++first) {
    if (cut(first) < cut(best)) best = first;
  }
  const auto as_good = cut(best) + 0.15 * static_cast<double>(records.captures.size());
  return cut(0) <= as_good ? 1 : best + 1;
}

// The smallest tagged fish, unless a few stand far below the rest.
double usual_smallest(const Records& records) {
  std::vector<double> lengths;
  for (const Capture& capture : records.captures) {
    if (capture.length > 0.0) lengths.push_back(capture.length);
  }
  if (lengths.empty()) return 0.0;
  const auto place = lengths.begin() + std::ssize(lengths) / 200;
  std::ranges::nth_element(lengths, place);
  const double low = *place;
  const double least = std::ranges::min(lengths);
  return std::floor(least > 0.95 * low ? least : low);
}

}  // namespace

void doubt_split_season(const TextFile& file, const Records& records, int first_month) {
  const std::array<int, 12> months = captures_by_month(records);
  const auto all = static_cast<double>(records.captures.size());
  // The share of the captures that a year's start parts from the rest of their season. A month
  // with next to none ends a season.
  const auto parted = [&](int first) {
    const auto side = [&](int from, int step) {
      double share = 0.0;
      for (int i = 0; i < 3 && months[(from + i * step + 24) % 12] > 0.01 * all; ++i)
        share += months[(from + i * step + 24) % 12] / all;
      return share;
    };
    return std::min(side(first - 2, -1), side(first - 1, 1));
  };
  const int better = quietest_start(records);
  if (parted(first_month) < 0.15 || parted(better) > 0.2 * parted(first_month)) return;
  file.reading->suggest("year-start", std::to_string(better));
  file.reading->raise(
      fmt::format("{}: the year starts in month {} unless you say otherwise, which cuts a season "
                  "of sampling in two. Give --year-start {}, or --year-start {} if that is meant",
                  file.name, first_month, better, first_month),
      "Fish of one season count as a year apart, so survival is too high, and the first and last "
      "years are wrong");
}

TaggingRules suited_rules(const TextFile& file, Options& options) {
  if (options.has("min-length") && options.has("year-start")) return read_rules(options);
  const Records records =
      read_records(file, false, options.integer("year-start", 1, 12).value_or(1));
  return {options.number("min-length", usual_smallest(records), {0, limits::kLengthMm}),
          options.integer("year-start", quietest_start(records), 1, 12)};
}

TaggingRules suited_rules_for(const TextFile& file, Options& options) {
  if (!lacks_lengths(file)) return suited_rules(file, options);
  TaggingRules rules = read_rules_for(file, options);
  if (std::exchange(rules.is_start_assumed, false))
    rules.first_month = quietest_start(read_unmeasured_records(file, 1));
  return rules;
}

}  // namespace gpufish
