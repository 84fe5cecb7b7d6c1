// Capture histories in one shape, whether they came from records or from a MARK file.
#pragma once

#include "host/checks/known_alive.hpp"
#include "host/families/cjs/groups.hpp"
#include "host/families/missing_catch.hpp"
#include "host/families/tagged_records.hpp"
#include "host/input/mark_file.hpp"
#include "models/core/number.hpp"

namespace gpufish::cjs {

struct Encounter {
  int year = 0;  // from 0
  double length = kMissing;
  double liberty = 0.0;  // years since marking
};

// Animals with one history.
struct Animal {
  std::vector<Encounter> encounters;
  double count = 1.0;
  int group = 0;
  bool released_at_last = true;
  std::vector<int> unsought;  // years in which they could not have been caught
};

struct Animals {
  int first_year = 1;
  int years = 0;  // from the first capture to the last
  int groups = 1;
  std::vector<Animal> all;
};

Animals animals_of(const Histories& histories, const Groups& groups = {},
                   const UntaggedCatch& untagged = {});
Animals animals_of(const MarkFile& file, int first_year);
// As if the study had ended after so many occasions.
MarkFile first_occasions(MarkFile file, int occasions);

std::vector<YearsCatch> catches_of(const Animals& animals);

// The least that `abundance` can be in each year; and `adults`, if there is a length for them.
KnownAlive known_alive_of(const Animals& animals, std::optional<double> adult_length);

}  // namespace gpufish::cjs
