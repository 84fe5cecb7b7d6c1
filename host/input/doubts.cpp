#include "host/input/doubts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/input/units.hpp"

namespace gpufish {
namespace {

// Both must be passed, since measuring a live fish is good to a few millimetres.
double measuring_error(double length) { return std::max(20.0, 0.15 * length); }

double most_years_between(const Moment& from, const Moment& to) {
  return (day_number(to) - day_number(from)) / kYearInDays +
         (from.month == 0 || to.month == 0 ? 1 : 0);
}

}  // namespace

Oddities find_oddities(const Records& records) {
  const LengthQuantiles lengths(records);
  const double shortest = lengths.at(0.75) / 8.0;
  const double longest = lengths.at(0.9) * 4.0;
  const double fastest = std::max(300.0, lengths.at(0.9));  // mm a year
  Oddities found{.captures = std::vector(records.fish, 0),
                 .conflicts = std::vector(records.fish, 0)};
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    found.captures[fish[0].fish] = static_cast<int>(fish.size());
    const Capture* before = nullptr;  // the last with a likely length
    for (const Capture& capture : fish) {
      const auto conflict = [&](std::string_view reason) {
        found.rows.push_back({capture.line, reason});
        ++found.conflicts[capture.fish];
      };
      // Untagged fish may be the young of the year.
      if (capture.length > longest ||
          (capture.length < shortest && capture.fish < records.tagged_fish)) {
        found.odd_lengths.push_back(capture.line);
        found.rows.push_back({capture.line, capture.length > longest
                                                ? "the length is far above the others"
                                                : "the length is far below the others"});
        continue;
      }
      const double growth = before == nullptr ? 0.0 : capture.length - before->length;
      const double error = before == nullptr ? 0.0 : measuring_error(before->length);
      if (&capture != fish.data() && !comes_before(*(&capture - 1), capture)) {
        found.rows.push_back({capture.line, "a duplicate of an earlier row"});
      } else if (-growth > error) {
        conflict("the fish shrank by over 15% and 20 mm");
      } else if (growth > error &&
                 growth > error + fastest * most_years_between(before->moment, capture.moment)) {
        conflict("the fish grew impossibly fast");
      }
      if (before != nullptr && before->moment.year < capture.moment.year && !std::isnan(growth)) {
        Oddities::Returns& returns = found.returns[capture.moment.year];
        ++returns.fish;
        returns.unchanged += growth == 0.0 ? 1 : 0;
        if (-growth > error && returns.shrunk++ == 0) returns.first_line = capture.line;
      }
      if (!std::isnan(capture.length)) before = &capture;
    }
  });
  std::ranges::sort(found.rows, {}, &LeftOut::line);
  std::ranges::sort(found.odd_lengths);
  return found;
}

void doubt_busy_tags(const TextFile& file, const Records& records, const Oddities& found,
                     std::span<const std::string_view> tags) {
  // How often the busiest fish are caught, but for a few that may be no fish.
  std::vector<int> fish_caught(1);  // so many times
  for (std::size_t fish = 0; fish < tags.size(); ++fish) {
    fish_caught.resize(std::max<std::size_t>(fish_caught.size(), found.captures[fish] + 1));
    ++fish_caught[found.captures[fish]];
  }
  int usual = static_cast<int>(fish_caught.size()) - 1;
  const auto few = std::min<std::int64_t>(4, std::ssize(tags) / 2) + std::ssize(tags) / 1000;
  for (std::int64_t above = fish_caught[usual]; usual > 1 && above <= few;)
    above += fish_caught[--usual];

  std::vector<std::string> named;
  int first = -1;
  for (int fish = 0; fish < std::ssize(tags); ++fish) {
    const int captures = found.captures[fish];
    const int conflicts = found.conflicts[fish];
    if (captures < std::max(20, 5 * usual) &&
        (captures < 2 * usual || conflicts == 0 || captures < 4) &&
        (conflicts < 4 || 3 * conflicts < captures))
      continue;
    named.push_back(fmt::format("{} ({} rows)", shown(tags[fish]), captures));
    if (first < 0) first = fish;
  }
  if (named.empty()) return;
  const int line = std::ranges::find(records.captures, first, &Capture::fish)->line;
  file.reading->raise(
      fmt::format("{}: these tags are caught impossibly often, or at too many sizes, for one fish: "
                  "{}. If one means no tag, give it to --missing",
                  place_name(file.name, line), listed(named)),
      "False recaptures make abundance too low");
}

void doubt_reused_tags(const TextFile& file, const Oddities& found) {
  constexpr int kFewest = 10;
  constexpr double kLargestSoundShare = 0.15;
  for (const auto& [year, returns] : found.returns) {
    if (year > file.reading->last_year.value_or(year)) return;
    if (returns.shrunk < kFewest || returns.shrunk <= kLargestSoundShare * returns.fish) continue;
    return file.reading->raise(
        fmt::format(
            "{}: {} of the {} fish that came back in {} had shrunk by over 15%, as if tag numbers "
            "were used again for other fish. Make the tags unique, or give --last-year {}",
            place_name(file.name, returns.first_line), returns.shrunk, returns.fish, year,
            year - 1),
        "False recaptures make abundance too low, and growth wrong");
  }
}

void doubt_copied_lengths(const TextFile& file, const Oddities& found) {
  constexpr int kFewest = 10;
  // Slow fish that are measured to the centimetre repeat about half of their lengths.
  constexpr double kLargestSoundShare = 2.0 / 3.0;
  int fish = 0;
  int unchanged = 0;
  for (const auto& [year, returns] : found.returns) {
    fish += returns.fish;
    unchanged += returns.unchanged;
  }
  if (unchanged < kFewest || unchanged <= kLargestSoundShare * fish) return;
  file.reading->raise(
      fmt::format(
          "{}: {} of the {} recaptures in a later year repeat the fish's earlier length exactly, "
          "as if it had been copied. Leave a length blank where the fish was not measured",
          file.name, unchanged, fish),
      "Growth is too slow, and the numbers of large fish and of adults are too low");
}

bool is_impossible_step(const Capture& earlier, const Capture& later) {
  constexpr double kFastest = 300.0;  // mm a year
  const double growth = later.length - earlier.length;
  const double error = measuring_error(earlier.length);
  return -growth > error ||
         growth > error + kFastest * most_years_between(earlier.moment, later.moment);
}

bool could_be_one_fish(std::vector<Capture> captures) {
  std::ranges::sort(captures, comes_before);
  return std::ranges::adjacent_find(captures, [](const Capture& x, const Capture& y) {
           return x.moment == y.moment || x.length - y.length > measuring_error(x.length);
         }) == captures.end();
}

}  // namespace gpufish
