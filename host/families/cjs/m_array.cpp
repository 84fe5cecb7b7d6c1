#include "host/families/cjs/m_array.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "host/families/cjs/jolly_seber.hpp"

namespace gpufish::cjs {
namespace {

int nearest_class(const std::vector<double>& lengths, double length) {
  const auto above = std::ranges::lower_bound(lengths.begin(), lengths.end() - 1, length);
  const bool takes_below = above != lengths.begin() && length - *(above - 1) < *above - length;
  return static_cast<int>(above - lengths.begin()) - (takes_below ? 1 : 0);
}

// Whole millimetres in equal ratios. The ends take in the outermost 1% of the captures, so that no
// effect is carried out to a length that few fish have.
void set_size_classes(const Animals& animals, Data& data) {
  constexpr int kClasses = 30;
  std::vector<double> all;
  for (const Animal& animal : animals.all) {
    for (const Encounter& encounter : animal.encounters) all.push_back(encounter.length);
  }
  std::ranges::sort(all);
  data.median_length = std::max(1.0, all[all.size() / 2]);
  const double smallest = std::max(1.0, all[all.size() / 100]);
  const double ratio = std::max(1.0, all[all.size() - 1 - all.size() / 100] / smallest);
  data.lengths = tabulated(kClasses, [&](int i) {
    return std::round(smallest * std::pow(ratio, i / (kClasses - 1.0)));
  });
  data.lengths.erase(std::unique(data.lengths.begin(), data.lengths.end()), data.lengths.end());
}

// The class that 97.5% of released fish have reached a year later.
int smallest_at_large(const Data& data) {
  std::vector<double> released(data.sizes());
  for (const Cohort& cohort : data.cohorts) released[cohort.size] += cohort.released;
  std::partial_sum(released.begin(), released.end(), released.begin());
  const auto size = std::ranges::lower_bound(released, 0.025 * released.back()) - released.begin();
  return data.grown(static_cast<int>(size), 1);
}

}  // namespace

Data m_array_of(const Animals& animals, const GrowthCurve* growth,
                std::optional<double> adult_length, bool fish_differ) {
  Data data{animals.first_year, animals.groups, jolly_seber(animals)};
  if (growth != nullptr) set_size_classes(animals, data);
  data.grown = Array<int>(data.sizes(), animals.years);
  for (int size = 0; growth != nullptr && size < data.sizes(); ++size) {
    for (int years = 0; years < animals.years; ++years)
      data.grown(size, years) =
          nearest_class(data.lengths, growth->after(data.lengths[size], years));
  }

  for (const int year : years_without_new_fish(catches_of(animals)))
    data.years[year].has_whole_catch = false;

  std::map<std::pair<std::array<int, 4>, std::vector<int>>, Cohort> cohorts;
  for (const Animal& animal : animals.all) {
    for (const int year : animal.unsought) {
      if (year < animals.years) data.years[year].has_whole_catch = false;
    }
    for (std::size_t i = 0; i < animal.encounters.size(); ++i) {
      const Encounter& now = animal.encounters[i];
      const int size = nearest_class(data.lengths, now.length);
      const int seen = fish_differ ? std::min(static_cast<int>(i), kMostTimesSeen) : 0;
      Cohort& cohort = cohorts
                           .try_emplace({{now.year, animal.group, size, seen}, animal.unsought},
                                        Cohort{now.year, animal.group, size, seen})
                           .first->second;
      cohort.next_seen.resize(animals.years - 1 - now.year);
      cohort.unsought = animal.unsought;
      cohort.caught += animal.count;
      if (now.length >= adult_length.value_or(kInfinity)) {
        cohort.adults += animal.count;
        if (i > 0) data.years[now.year].recaptured_adults += animal.count;
      }
      const bool is_last = i + 1 == animal.encounters.size();
      if (!is_last || animal.released_at_last) cohort.released += animal.count;
      if (!is_last) cohort.next_seen[animal.encounters[i + 1].year - now.year - 1] += animal.count;
    }
  }
  for (auto& [key, cohort] : cohorts) data.cohorts.push_back(std::move(cohort));
  data.smallest_at_large = smallest_at_large(data);
  return data;
}

}  // namespace gpufish::cjs
