// Capture histories by trip and site, in one shape, whether from records or from a MARK file.
#pragma once

#include <optional>

#include "models/robust/data.hpp"

namespace gpufish::robust {

inline constexpr int kMostSites = 26;
inline constexpr int kMostTrips = 1000;

// A season in which an animal was caught, with its first site and length there.
struct Visit {
  int season = 0;
  int site = 0;
  double length = kMissing;
};

// Animals with one history.
struct Animal {
  std::vector<Visit> visits;
  std::vector<int> trips;
  double count = 1.0;
  bool removed = false;  // on its last trip
  int recovered = -1;    // the interval in which it was found dead
  std::vector<int> unsought;
  int line = 0;
};

struct Covariate {
  std::string name;
  std::vector<std::string> levels;  // of a factor, whose values are places among them
  std::vector<double> values;       // NaN where there is none

  double on(int place) const { return place < std::ssize(values) ? values[place] : kMissing; }
};

// Sorts the distinct values, as numbers if they are. It is a factor unless all of them are.
Covariate covariate_of(std::string name, const std::vector<std::string>& texts, bool as_factor);

struct Trip {
  std::string label;  // the user's, if any
  std::string session;
  double first_day = kMissing;  // since 1970
  double last_day = kMissing;
  double records = 0.0;
};

// Where a run of trips is best cut in two: before the trip that follows its longest gap, of those
// that leave a fifth of the catch on each side. It is 0 if there is none.
int longest_gap_in(std::span<const Trip> trips);

struct Study : Schedule {
  std::string file;
  bool has_lengths = false;
  std::vector<Trip> calendar;  // by trip
  std::vector<Animal> animals;
  std::vector<Covariate> traits;      // by animal; the first is `group`, if there are groups
  std::vector<Covariate> conditions;  // by trip and then site

  // Gives each season its name, from its year.
  void name_seasons();
  // As if it had ended then.
  void end_with(int last_year);
  // Captures of a fish that was caught earlier in the same season.
  double repeats() const;
};

}  // namespace gpufish::robust
