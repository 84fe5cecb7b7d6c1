#include "host/input/histories.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/input/binned.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

void add_fish(std::span<const Capture*> captures, const TaggingRules& rules,
              std::span<const FishFacts> facts, Histories& histories, Uncounted& uncounted) {
  if (captures.size() > 1)
    std::ranges::sort(captures, [](auto x, auto y) { return comes_before(*x, *y); });
  const auto year_of = [&](const Capture* capture) {
    return model_year(capture->moment, rules.first_month) - histories.first_year;
  };
  // Without a length a fish has no age, so its first measured capture is its mark.
  while (rules.has_lengths && !captures.empty() && std::isnan(captures[0]->length)) {
    uncounted.unusable.push_back({captures[0]->line, "no length at marking"});
    captures = captures.subspan(1);
  }
  if (captures.empty()) return;

  const auto is_retagging = [&](const Capture* capture) {
    return !facts.empty() &&
           std::ranges::count(facts[capture->fish].retagged_on_lines, capture->line) > 0;
  };
  const auto begin = static_cast<int>(histories.later_years.size());
  for (std::size_t i = 1; i < captures.size(); ++i) {
    if (year_of(captures[i]) == year_of(captures[i - 1])) {
      ++uncounted.same_year;
    } else {
      histories.later_years.push_back(year_of(captures[i]));
      const double days = day_number(captures[i]->moment) - day_number(captures[0]->moment);
      histories.later_sightings.push_back({static_cast<float>(captures[i]->length),
                                           static_cast<float>(days / kYearInDays),
                                           is_retagging(captures[i])});
    }
  }
  histories.fish.push_back({rules.has_lengths ? captures[0]->length : 0.0, year_of(captures[0]),
                            begin, static_cast<int>(histories.later_years.size())});
  histories.fish.back().line = captures[0]->line;
  if (facts.empty()) return;
  const FishFacts& own = facts[captures[0]->fish];
  TaggedFish& fish = histories.fish.back();
  fish.removed = std::ranges::count(captures, own.removed_on_line, &Capture::line) > 0;
  fish.retagged = is_retagging(captures[0]);
  if (own.born && rules.first_age) {
    fish.known_age =
        static_cast<std::int16_t>(histories.first_year + fish.year - *own.born - *rules.first_age);
  }
}

}  // namespace

TaggingRules read_rules(Options& options) {
  const TaggingRules usual;
  return {options.number("min-length", usual.min_length, {0, limits::kLengthMm}),
          options.integer("year-start", usual.first_month, 1, 12),
          {},
          true,
          !options.has("year-start")};
}

TaggingRules read_rules_for(const TextFile& file, Options& options) {
  if (!lacks_lengths(file)) return read_rules(options);
  for (const char* option : {"min-length", "adult-length"}) {
    if (options.has(option))
      options.refuse(option, "needs a column of lengths, and " + file.name +
                                 " has none; --columns length=NAME names yours");
  }
  return {.min_length = 0.0,
          .first_month = options.integer("year-start", TaggingRules().first_month, 1, 12),
          .has_lengths = false,
          .is_start_assumed = !options.has("year-start")};
}

int Histories::removals() const {
  return static_cast<int>(std::ranges::count(fish, true, &TaggedFish::removed));
}

int Histories::known_ages() const {
  return static_cast<int>(
      std::ranges::count_if(fish, [](const TaggedFish& one) { return one.known_age >= 0; }));
}

int Histories::retaggings() const {
  return static_cast<int>(std::ranges::count(fish, true, &TaggedFish::retagged) +
                          std::ranges::count(later_sightings, true, &Sighting::retagged));
}

int Histories::remeasured() const {
  return static_cast<int>(std::ranges::count_if(fish, [&](const TaggedFish& one) {
    return std::ranges::any_of(sightings(one), &Sighting::shows_growth);
  }));
}

void Histories::sort() {
  // Bins of whole millimetres leave only short runs for the full comparison.
  std::vector<int> ends;
  fish = binned<TaggedFish>(fish, ends,
                            [](const TaggedFish& one) { return static_cast<int>(one.length); });
  int begin = 0;
  for (const int end : ends) {
    std::sort(fish.begin() + std::exchange(begin, end), fish.begin() + end,
              [&](const TaggedFish& x, const TaggedFish& y) {
                if (x.length != y.length) return x.length < y.length;
                if (x.year != y.year) return x.year < y.year;
                if (x.age != y.age) return x.age < y.age;
                if (x.known_age != y.known_age) return x.known_age < y.known_age;
                if (x.removed != y.removed) return y.removed;
                return std::ranges::lexicographical_compare(later(x), later(y));
              });
  }
}

Histories histories_of(std::span<const Capture> captures, int fish_count, const TaggingRules& rules,
                       int first_year, int last_year, Uncounted& uncounted,
                       std::span<const FishFacts> facts) {
  const auto is_too_young = [&](const Capture& capture) {
    if (facts.empty() || !rules.first_age || !facts[capture.fish].born) return false;
    return model_year(capture.moment, rules.first_month) - *facts[capture.fish].born <
           *rules.first_age;
  };
  std::vector<const Capture*> counted;
  counted.reserve(captures.size());
  for (const Capture& capture : captures) {
    if (capture.length < rules.min_length) {
      ++uncounted.too_small;
    } else if (is_too_young(capture)) {
      ++uncounted.too_young;
    } else if (model_year(capture.moment, rules.first_month) > last_year) {
      ++uncounted.too_late;
    } else if (model_year(capture.moment, rules.first_month) < first_year) {
      uncounted.unusable.push_back({capture.line, "no length at marking"});
    } else {
      counted.push_back(&capture);
    }
  }
  std::vector<int> ends(fish_count);
  auto by_fish =
      binned<const Capture*>(counted, ends, [](const Capture* capture) { return capture->fish; });

  Histories histories{first_year, last_year - first_year + 1};
  histories.fish.reserve(fish_count);
  int begin = 0;
  for (const int end : ends) {
    add_fish({by_fish.data() + begin, by_fish.data() + end}, rules, facts, histories, uncounted);
    begin = end;
  }
  histories.sort();
  return histories;
}

}  // namespace gpufish
