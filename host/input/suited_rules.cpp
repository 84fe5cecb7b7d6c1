#include "host/input/suited_rules.hpp"

#include <algorithm>
#include <array>

#include "host/input/limits.hpp"

namespace gpufish {
namespace {

// The month that least cuts a season of sampling in two; January if that is as good as any.
int quietest_start(const Records& records) {
  std::array<int, 12> months{};
  for (const Capture& capture : records.captures) {
    if (capture.moment.month != 0) ++months[capture.moment.month - 1];
  }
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
  if (!options.has("year-start"))
    rules.first_month = quietest_start(read_unmeasured_records(file, 1));
  return rules;
}

}  // namespace gpufish
