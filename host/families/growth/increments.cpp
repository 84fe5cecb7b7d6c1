#include "host/families/growth/increments.hpp"

#include <fmt/format.h>

#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::growth {
namespace {

Increment read_increment(TokenReader& in, int number, int& line) {
  std::vector<double> values;
  std::vector<int> lines;
  in.row(fmt::format("the fields of record {}", number), 6, -1e6, 1e6, values, lines);
  line = lines[0];
  if (values[0] < 0 || values[0] > 9999 || values[0] != std::floor(values[0]))
    in.refuse_row(line, fmt::format("record {} has {} for its year", number, values[0]));
  if (values[2] <= 0.0 || values[2] > limits::kLengthMm)
    in.refuse_row(lines[2],
                  fmt::format("record {} has a length at release of {} mm", number, values[2]));
  if (values[4] <= 0.0)
    in.refuse_row(lines[4], fmt::format("record {} has {} days at liberty", number, values[4]));
  return {static_cast<int>(values[0]), values[2], values[3], values[4], values[5],
          static_cast<int>(values[1]), number};
}

int river_number(const std::vector<std::string>& rivers, int line) {
  const std::string name = rivers.empty() ? "" : folded(rivers[line]);
  if (name == "cor") return 1;
  return name == "lcr" ? 2 : 0;
}

// It also lists the years.
Increments sorted(Increments increments) {
  std::ranges::sort(increments.records);
  if (increments.records.empty()) return increments;
  for (int year = increments.records.front().year; year <= increments.records.back().year; ++year)
    increments.years.push_back(year);
  return increments;
}

}  // namespace

Increments Increments::through(int year) const {
  Increments part = *this;
  std::erase_if(part.years, [&](int each) { return each > year; });
  std::erase_if(part.records, [&](const Increment& each) { return each.year > year; });
  return part;
}

Increments read_increments(const TextFile& file, std::vector<std::string>& warnings) {
  TokenReader in(file);
  std::vector<int> counts(in.integer("the number of years", 1, limits::kYears));
  for (int& count : counts)
    count = in.integer("a year's number of records", &count == counts.data() ? 1 : 0,
                       limits::kRecordedFish);
  Increments result;
  std::vector<std::string> strays;
  for (const int count : counts) {
    if (count == 0) result.years.push_back(result.years.back() + 1);
    for (int i = 0; i < count; ++i) {
      int line = 0;
      Increment record = read_increment(in, static_cast<int>(result.records.size()) + 1, line);
      if (i == 0 && !result.years.empty() &&
          (record.year <= result.years.back() || record.year >= result.years[0] + limits::kYears)) {
        in.refuse_row(line,
                      fmt::format("by the counts a new year begins here, but {} cannot follow {}",
                                  record.year, result.years.back()));
      }
      if (i == 0) result.years.push_back(record.year);
      if (record.year != result.years.back()) strays.push_back(std::to_string(line));
      record.year = result.years.back();
      result.records.push_back(record);
    }
  }
  in.end_mark(999);
  if (!strays.empty())
    warnings.push_back(
        fmt::format("{}: the counts put these lines in a year that is not their own: {}", file.name,
                    listed(strays)));
  return result;
}

OutputFile increment_file(const Increments& increments) {
  std::string text = fmt::format("# Years\n{}\n# Records in each\n", increments.years.size());
  for (const int year : increments.years)
    text += fmt::format("{}{}", std::ranges::count(increments.records, year, &Increment::year),
                        year == increments.years.back() ? '\n' : ' ');
  text += "# Year, river, length at release and at recapture (mm), days, growth (mm a year)\n";
  for (const Increment& x : increments.records)
    text += fmt::format("{} {} {} {} {} {}\n", x.year, x.river, x.release_length,
                        x.recapture_length, x.days, x.growth);
  return {"growth_increments.dat", text + "999\n"};
}

Increments increments_of(std::vector<Capture> captures, const TextFile& file, int first_month) {
  const std::vector<std::string> rivers = column_by_line(file, "river");
  const auto year_of = [&](const Capture& capture) {
    return model_year(capture.moment, first_month);
  };
  std::erase_if(captures, [](const Capture& capture) { return std::isnan(capture.length); });
  Increments result;
  for_each_fish(captures, [&](std::span<const Capture> fish) {
    for (auto from = fish.begin(); from != fish.end();
         from = std::ranges::upper_bound(fish, year_of(*from), {}, year_of)) {
      const Capture& to =
          *std::prev(std::ranges::upper_bound(fish, year_of(*from) + 1, {}, year_of));
      const double days = day_number(to.moment) - day_number(from->moment);
      if (year_of(to) == year_of(*from) || days < 365) continue;
      result.records.push_back(
          {year_of(*from), from->length, to.length, days,
           std::round(100.0 * (to.length - from->length) * kDaysPerYear / days) / 100.0,
           river_number(rivers, from->line), to.fish});
    }
  });
  return sorted(std::move(result));
}

Increments all_increments_of(std::vector<Capture> captures, const TextFile& file, int first_month,
                             const Pairs* pairs) {
  const std::vector<std::string> rivers = column_by_line(file, "river");
  std::erase_if(captures, [](const Capture& capture) { return std::isnan(capture.length); });
  Increments result;
  for_each_fish(captures, [&](std::span<const Capture> fish) {
    const Capture* from = fish.data();
    for (const Capture& to : fish.subspan(1)) {
      const double days = pairs != nullptr ? pairs->days[to.fish]
                                           : day_number(to.moment) - day_number(from->moment);
      if (days <= 0.0) continue;
      result.records.push_back(
          {pairs != nullptr && !pairs->has_dates ? kNoYear : model_year(from->moment, first_month),
           from->length, to.length, days, (to.length - from->length) * kDaysPerYear / days,
           river_number(rivers, from->line), pairs != nullptr ? pairs->animal[to.fish] : to.fish});
      from = &to;
    }
  });
  return sorted(std::move(result));
}

int pairs_across_years(std::vector<Capture> captures, int first_month) {
  std::erase_if(captures, [](const Capture& capture) { return std::isnan(capture.length); });
  int pairs = 0;
  for_each_fish(captures, [&](std::span<const Capture> fish) {
    for (std::size_t i = 1; i < fish.size(); ++i)
      pairs +=
          model_year(fish[i].moment, first_month) > model_year(fish[i - 1].moment, first_month);
  });
  return pairs;
}

}  // namespace gpufish::growth
