#include "host/models/asmr/histories.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gpufish::asmr {
namespace {

// By time, then smaller length; an unmeasured capture comes last.
bool earlier(const Capture* x, const Capture* y) {
  if (x->moment != y->moment) return x->moment < y->moment;
  return std::isnan(y->length) ? !std::isnan(x->length) : x->length < y->length;
}

void add_fish(std::span<const Capture*> captures, int first_month, Histories& histories,
              Uncounted& uncounted) {
  std::ranges::sort(captures, earlier);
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
    }
  }
  histories.fish.push_back({captures[0]->length, year_of(captures[0]), begin,
                            static_cast<int>(histories.later_years.size())});
}

}  // namespace

void Histories::sort() {
  std::ranges::sort(fish, [&](const Fish& x, const Fish& y) {
    if (x.length != y.length) return x.length < y.length;
    if (x.year != y.year) return x.year < y.year;
    return std::ranges::lexicographical_compare(later(x), later(y));
  });
}

Histories histories_of(std::span<const Capture> captures, int fish_count, const TaggingRules& rules,
                       int first_year, int last_year, Uncounted& uncounted) {
  std::vector<const Capture*> counted;
  std::vector<int> begin(fish_count + 1);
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
      ++begin[capture.fish];
    }
  }
  // A counting sort by fish, which leaves each fish's first position in `begin`.
  std::partial_sum(begin.begin(), begin.end(), begin.begin());
  std::vector<const Capture*> by_fish(counted.size());
  for (const Capture* capture : counted) by_fish[--begin[capture->fish]] = capture;

  Histories histories{first_year, last_year - first_year + 1};
  histories.fish.reserve(fish_count);
  for (int f = 0; f < fish_count; ++f) {
    add_fish(std::span(by_fish).subspan(begin[f], begin[f + 1] - begin[f]), rules.first_month,
             histories, uncounted);
  }
  histories.sort();
  return histories;
}

}  // namespace gpufish::asmr
