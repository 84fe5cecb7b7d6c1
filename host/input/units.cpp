#include "host/input/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

// As a share of length, for fish that were at large for half a year or more. NaN with too few.
double yearly_growth(const Records& records) {
  double growth = 0.0;
  double exposure = 0.0;
  int count = 0;
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    const double years =
        (day_number(fish.back().moment) - day_number(fish[0].moment)) / kYearInDays;
    const double change = fish.back().length - fish[0].length;
    if (years < 0.5 || std::isnan(change)) return;
    growth += change;
    exposure += years * fish[0].length;
    ++count;
  });
  return count >= 3 ? growth / exposure : kMissing;
}

}  // namespace

LengthQuantiles::LengthQuantiles(const Records& records) {
  for (const Capture& capture : records.captures) {
    if (std::isnan(capture.length) || capture.fish >= records.tagged_fish) continue;
    const auto mm = static_cast<std::size_t>(std::lround(capture.length));
    if (mm >= up_to_.size()) up_to_.resize(mm + 1);
    ++up_to_[mm];
  }
  std::partial_sum(up_to_.begin(), up_to_.end(), up_to_.begin());
}

double LengthQuantiles::at(double share) const {
  if (up_to_.empty()) return kMissing;
  const double wanted = std::max(1.0, std::floor(share * up_to_.back()));
  return std::max(1.0,
                  static_cast<double>(std::ranges::lower_bound(up_to_, wanted) - up_to_.begin()));
}

// Fish under 150 mm that carry tags and grow by under 6% a year are rare. Those under 150 cm are
// not.
bool doubt_the_unit(const TextFile& file, const Records& records) {
  constexpr double kSlowGrowth = 0.06;
  const LengthQuantiles lengths(records);
  const double median = lengths.at(0.5);
  if (!(median < 150.0)) return false;
  const double growth = yearly_growth(records);
  const bool small = lengths.at(0.8) < 100.0;
  const bool slow = growth < kSlowGrowth && lengths.at(0.99) < 350.0;
  if (!small && !slow) return false;
  const std::string unit = median <= 3.0 ? "m" : "cm";
  const std::string message = fmt::format(
      "{}: {}, so they look like {}, but are read as millimetres; give --length-unit {}, or "
      "another unit",
      file.name,
      small ? "most lengths are below 100"
            : fmt::format("most lengths are below 150, yet grow by only {:.0f}% a year",
                          100 * growth),
      unit == "m" ? "metres" : "centimetres or inches", unit);
  if (median >= 60.0 && growth >= kSlowGrowth) {
    file.reading->warn(message);
    return false;
  }
  file.reading->suggest("length-unit", unit);
  file.reading->raise(message,
                      "Every length and age rests on the unit, which --length-unit mm confirms");
  return true;
}

void doubt_min_length(const TextFile& file, const Records& records, double min_length) {
  const std::size_t too_small = std::ranges::count_if(
      records.captures, [&](const Capture& capture) { return capture.length < min_length; });
  if (2 * too_small <= records.captures.size()) return;
  file.reading->warn(fmt::format(
      "{}: {} of {} records are below {} mm, and are left out. Give --length-unit if the lengths "
      "are not in millimetres, or --min-length if fish this small are tagged",
      file.name, too_small, records.captures.size(), min_length));
  const double smallest = LengthQuantiles(records).at(0.01);
  if (!records.unit_is_in_doubt && min_length == kUsualMinLength && smallest < min_length)
    file.reading->suggest("min-length", fmt::format("{}", smallest));
}

void doubt_mixed_units(const TextFile& file, const Records& records) {
  constexpr double kTooManyTimes = 6.0;
  constexpr std::string_view kBearing =
      "Ages and growth rest on lengths; mend the rows, or drop them";
  struct Year {
    double sum = 0.0;
    int count = 0;
    int line = 0;
  };
  std::map<int, Year> years;
  auto year = years.end();
  for (const Capture& capture : records.captures) {
    if (std::isnan(capture.length) || capture.fish >= records.tagged_fish) continue;
    if (year == years.end() || year->first != capture.moment.year)
      year = years.try_emplace(capture.moment.year, Year{.line = capture.line}).first;
    year->second.sum += capture.length;
    ++year->second.count;
  }
  std::erase_if(years, [](const auto& each) { return each.second.count < 3; });
  double largest = 0.0;
  for (const auto& [when, each] : years) largest = std::max(largest, each.sum / each.count);
  std::vector<std::string> small;
  for (const auto& [when, each] : years) {
    if (kTooManyTimes * each.sum / each.count > largest) continue;
    small.push_back(
        fmt::format("{} ({:.3g} mm, from line {})", when, each.sum / each.count, each.line));
  }
  if (!small.empty()) {
    file.reading->raise(fmt::format("{}: some years seem to be in another unit. Their mean lengths "
                                    "are {}, against {:.0f} mm in another year",
                                    file.name, listed(small), largest),
                        kBearing);
  } else if (200 * records.odd_lengths.size() > records.captures.size()) {
    file.reading->raise(fmt::format("{}: the length is far from the others ({} in all). It may be "
                                    "in another unit, or a code that --missing should name",
                                    place_name(file.name, records.odd_lengths[0]),
                                    counted(records.odd_lengths.size(), "such row")),
                        kBearing);
  }
}

}  // namespace gpufish
