#include "host/input/histories.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/input/binned.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

void add_fish(std::span<const Capture*> captures, int first_month, Histories& histories,
              Uncounted& uncounted) {
  if (captures.size() > 1)
    std::ranges::sort(captures, [](auto x, auto y) { return comes_before(*x, *y); });
  const auto year_of = [&](const Capture* capture) {
    return model_year(capture->moment, first_month) - histories.first_year;
  };
  // Without a length a fish has no age, so its first measured capture is its mark.
  while (!captures.empty() && std::isnan(captures[0]->length)) {
    uncounted.unusable.push_back({captures[0]->line, "no length at marking"});
    captures = captures.subspan(1);
  }
  if (captures.empty()) return;

  const auto begin = static_cast<int>(histories.later_years.size());
  for (std::size_t i = 1; i < captures.size(); ++i) {
    if (year_of(captures[i]) == year_of(captures[i - 1])) {
      ++uncounted.same_year;
    } else {
      histories.later_years.push_back(year_of(captures[i]));
      const double days = day_number(captures[i]->moment) - day_number(captures[0]->moment);
      histories.later_sightings.push_back(
          {static_cast<float>(captures[i]->length), static_cast<float>(days / 365.25)});
    }
  }
  histories.fish.push_back({captures[0]->length, year_of(captures[0]), begin,
                            static_cast<int>(histories.later_years.size())});
}

}  // namespace

TaggingRules read_rules(Options& options) {
  const TaggingRules usual;
  return {options.number("min-length", usual.min_length, {0, limits::kLengthMm}),
          options.integer("year-start", usual.first_month, 1, 12)};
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
                return std::ranges::lexicographical_compare(later(x), later(y));
              });
  }
}

Histories histories_of(std::span<const Capture> captures, int fish_count, const TaggingRules& rules,
                       int first_year, int last_year, Uncounted& uncounted) {
  std::vector<const Capture*> counted;

  counted.reserve(captures.size());
  for (const Capture& capture : captures) {
    if (capture.length < rules.min_length) {
      ++uncounted.too_small;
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
    add_fish({by_fish.data() + begin, by_fish.data() + end}, rules.first_month, histories,
             uncounted);
    begin = end;
  }
  histories.sort();
  return histories;
}

}  // namespace gpufish
