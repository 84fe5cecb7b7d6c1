#include "host/families/cjs/animals.hpp"

#include <algorithm>

namespace gpufish::cjs {
namespace {

Animals without_empty_ends(Animals animals) {
  if (animals.all.empty()) return animals;
  const int first =
      std::ranges::min(animals.all, {}, [](const Animal& x) { return x.encounters[0].year; })
          .encounters[0]
          .year;
  animals.first_year += first;
  for (Animal& animal : animals.all) {
    for (Encounter& encounter : animal.encounters) encounter.year -= first;
    for (int& year : animal.unsought) year -= first;
    animals.years = std::max(animals.years, animal.encounters.back().year + 1);
  }
  return animals;
}

}  // namespace

Animals animals_of(const Histories& histories, const Groups& groups,
                   const UntaggedCatch& untagged) {
  Animals animals{.first_year = histories.first_year, .groups = groups.count()};
  for (const TaggedFish& fish : histories.fish) {
    Animal animal{.encounters = {{fish.year, fish.length > 0.0 ? fish.length : kMissing}},
                  .group = groups.of(fish),
                  .released_at_last = !fish.removed};
    auto year = histories.later(fish).begin();
    for (const Sighting& sighting : histories.sightings(fish))
      animal.encounters.push_back({*year++, sighting.length, sighting.liberty});
    animals.all.push_back(std::move(animal));
  }
  // With no tag, they can never be known again, just as if they had not been released.
  for (const auto& [year, length] : untagged.captures)
    animals.all.push_back({{{year, length}}, untagged.fish_for_a_row, 0, false});
  return without_empty_ends(std::move(animals));
}

Animals animals_of(const MarkFile& file, int first_year) {
  Animals animals{.first_year = first_year, .groups = file.columns};
  for (const MarkFile::Group& group : file.groups) {
    Animal animal{{}, group.count, group.column, group.released_at_last, group.unsought};
    for (const int year : group.seen) animal.encounters.push_back({year});
    animals.all.push_back(std::move(animal));
  }
  return without_empty_ends(std::move(animals));
}

MarkFile first_occasions(MarkFile file, int occasions) {
  file.occasions = occasions;
  for (MarkFile::Group& group : file.groups) {
    if (std::erase_if(group.seen, [&](int year) { return year >= occasions; }) > 0)
      group.released_at_last = true;
  }
  std::erase_if(file.groups, [](const MarkFile::Group& group) { return group.seen.empty(); });
  return file;
}

std::vector<YearsCatch> catches_of(const Animals& animals) {
  std::vector<YearsCatch> years(animals.years);
  for (const Animal& animal : animals.all) {
    years[animal.encounters[0].year].new_fish += animal.count;
    for (const Encounter& later : std::span(animal.encounters).subspan(1))
      years[later.year].recaptures += animal.count;
  }
  return years;
}

KnownAlive known_alive_of(const Animals& animals, std::optional<double> adult_length) {
  std::vector<double> all(animals.years);
  std::vector<double> adults(animals.years);
  for (const Animal& animal : animals.all) {
    const int last = animal.encounters.back().year;
    const auto adult = std::ranges::find_if(animal.encounters, [&](const Encounter& x) {
      return x.length >= adult_length.value_or(kInfinity);
    });
    for (int y = animal.encounters[0].year; y <= last; ++y) {
      all[y] += animal.count;
      if (adult != animal.encounters.end() && y >= adult->year) adults[y] += animal.count;
    }
  }
  KnownAlive known;
  for (int y = 0; y < animals.years; ++y) {
    const std::string year = std::to_string(animals.first_year + y);
    known.emplace_back(Quantity{"abundance", year}.label(), all[y]);
    if (adult_length) known.emplace_back(Quantity{"adults", year}.label(), adults[y]);
  }
  return known;
}

}  // namespace gpufish::cjs
