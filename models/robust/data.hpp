// The data of the robust design. A trip is one sampling occasion, and a season is a run of trips
// in which no fish dies, arrives or moves. Everything is counted from 0.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "models/core/number.hpp"
#include "models/tape/array.hpp"

namespace gpufish::robust {

struct Season {
  std::string name;  // its year; a year's later seasons are 2008.2, 2008.3 and so on
  int year = 0;
  int first_trip = 0;
  int end_trip = 0;
  double interval = 1.0;  // years to the next season; after the last, to the end of recoveries

  int trips() const { return end_trip - first_trip; }
};

// When and where fish were sought.
struct Schedule {
  std::vector<Season> seasons;
  std::vector<std::string> sites{""};
  Array<char> sampled;  // by trip and site
  bool has_recoveries = false;

  int season_count() const { return static_cast<int>(seasons.size()); }
  int site_count() const { return static_cast<int>(sites.size()); }
  int trips() const { return seasons.back().end_trip; }
  int intervals() const { return season_count() - (has_recoveries ? 0 : 1); }
  int season_of(int trip) const {
    return static_cast<int>(std::ranges::upper_bound(seasons, trip, {}, &Season::end_trip) -
                            seasons.begin());
  }
  std::vector<int> trips_at(int season, int site) const {
    std::vector<int> own;
    for (int trip = seasons[season].first_trip; trip < seasons[season].end_trip; ++trip) {
      if (sampled(trip, site) != 0) own.push_back(trip);
    }
    return own;
  }
};

// Fish that have the same rates, at one length and in one place.
struct Kind {
  int group = 0;
  std::vector<double> traits;  // their covariates
  std::vector<int> unsought;   // trips on which they could not have been caught

  auto operator<=>(const Kind&) const = default;
};

// The fish of one kind and length class that were caught in one season, at one site. A capture
// shows a fish's whole state, so these counts hold all that the histories say.
struct Tally {
  int kind = 0;
  int season = 0;
  int site = 0;
  int size = 0;
  double caught = 0.0;
  double adults = 0.0;  // among those
  // By trip of the season.
  std::vector<double> first;
  std::vector<double> again;
  std::vector<double> removed;
  // What next became of those that were released, in the order of `Data::fate_of`.
  std::vector<double> fates;
};

struct Data : Schedule {
  std::vector<std::string> groups{""};
  std::vector<Kind> kinds;            // the first are each group's average fish
  std::vector<double> lengths{0.0};   // of the classes, in mm
  std::vector<double> edges;          // between them
  int usual_size = 0;                 // the class of the median fish
  std::vector<Array<double>> growth;  // by interval: the chances from a class to each class
  std::vector<Tally> tallies;         // sorted by kind and season
  bool counts_adults = false;
  bool has_removals = false;

  int sizes() const { return static_cast<int>(lengths.size()); }
  int size_of(double length) const {
    return static_cast<int>(std::ranges::upper_bound(edges, length) - edges.begin());
  }
  int group_count() const { return static_cast<int>(groups.size()); }

  std::vector<std::span<const Tally>> tallies_by_kind() const {
    std::vector<std::span<const Tally>> runs;
    for (auto from = tallies.begin(); from != tallies.end(); from += std::ssize(runs.back()))
      runs.emplace_back(from, std::ranges::upper_bound(tallies, from->kind, {}, &Tally::kind));
    return runs;
  }

  // The fates of a release are its next capture, by season and site; its recovery, by interval;
  // and last, never to be seen again.
  int fate_of(int released, int season, int site) const {
    return (season - released - 1) * site_count() + site;
  }
  int recovery_of(int released, int interval) const {
    return fate_of(released, season_count(), 0) + interval - released;
  }
  int fate_count(int released) const {
    return recovery_of(released, has_recoveries ? season_count() : released) + 1;
  }
};

}  // namespace gpufish::robust
