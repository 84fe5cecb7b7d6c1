// The rows of capture records, as they are sorted into trips, seasons and sites.
#pragma once

#include "host/families/robust/study.hpp"
#include "host/input/records.hpp"

namespace gpufish::robust {

struct Sighting : Capture {
  double day = 0.0;
  bool is_dead = false;
  bool is_first = false;  // of its fish
  int label = -1;         // places among the values of the columns of trips and of sessions
  int session = -1;
  int trip = -1;  // none for a recovery
  int site = 0;
};

// How trips are put in seasons, if no column says. With neither, a season is a model year.
struct SeasonRule {
  std::optional<double> gap;  // in days
  bool halves_years = false;  // at the longest gap of each
  int first_month = 1;
};

// Whether the labels are of one day's passes, between which the catch was kept out of the water.
// Tagged fish are then common, but hardly any is caught on two passes. `sightings` are in order,
// fish by fish.
bool are_depletion_passes(const std::vector<Sighting>& sightings);

// It sets the study's seasons and calendar, and each sighting's trip. The names are of the labels
// and the sessions.
void find_trips(std::vector<Sighting>& sightings, const SeasonRule& rule,
                const std::vector<std::string>& labels, const std::vector<std::string>& sessions,
                Study& study);

// A site with fewer recaptures cannot have rates of its own.
inline constexpr int kRecapturesForASite = 30;

// Joins sites until there are at most so many, each with enough recaptures. `sightings` are in
// order, fish by fish. It returns the new place of each old site.
std::vector<int> merge_sites(std::vector<Sighting>& sightings, int most,
                             std::vector<std::string>& names);

}  // namespace gpufish::robust
