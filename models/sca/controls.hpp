// What a catch-at-age model estimates, and its priors and penalties.
#pragma once

#include <optional>

#include "models/sca/data.hpp"

namespace gpufish::sca {

// The value is both the start and the prior's median.
struct Guess {
  double value = 0.0;
  double cv = 0.0;
  bool estimated = false;
};

// Years in which something changes, with the sd of each change.
struct Changes {
  std::vector<int> years;
  std::vector<double> sds;
  int line = 0;
};

// These two are numbered as in the control file.
enum class Shape { kByAge = 1, kLogistic, kDoubleLogistic, kSpline };
enum class Curve { kRicker = 1, kBevertonHolt, kMean, kOldRicker };

// Linf, kappa, the length of the first age, and the CV of length at age.
inline constexpr int kGrowthValues = 4;
inline constexpr std::array<const char*, kGrowthValues> kGrowthNames{"Linf", "kappa", "L1", "cvL"};

struct FleetControl {
  int source = 0;  // the fleet whose own selectivity this one has
  Shape shape = Shape::kByAge;
  int coefficients = 0;  // older ages have the selectivity of this one
  bool estimated = false;
  double bend_sd = 0.0;
  double dome_sd = 0.0;
  Changes changes;
  std::vector<double> given;  // selectivity at age, or a curve's parameters

  // Of an index.
  Guess q;
  Guess power{1.0};
  bool steps_estimated = false;
  Changes steps;
  int first_reference = 0;  // true ages
  int last_reference = 0;
};

// From each of these age classes on, M is another multiple of the first's.
struct MortalityByAge {
  std::vector<int> classes;  // from 0
  std::vector<double> values;
  bool estimated = false;
};

// Less weight on each index's last value and last ages.
struct DownWeighting {
  double se_factor = 1.0;
  double sample_size = 0.0;
};

struct Controls {
  std::string file;
  Curve curve = Curve::kBevertonHolt;
  bool ageing_error = false;
  int peel = 0;
  Guess steepness;
  Guess sigma_r;
  std::array<Guess, kGrowthValues> growth;
  Guess mortality;
  MortalityByAge mortality_by_age;
  Changes mortality_steps;
  std::optional<DownWeighting> down_weighting;
  int curve_first = 0;
  int curve_last = 0;
  int curve_line = 0;
  int projection_years = 0;
  std::vector<FleetControl> fleets;
  bool random_recruits = false;
  bool random_selectivity = false;  // its steps from one block of years to the next
  // How many of the file's words are left at the peel, and at the last stock-recruit year.
  int words_at_peel = 0;
  int words_at_curve_last = 0;

  bool has_effects() const { return random_recruits || random_selectivity; }
  bool lends_selectivity(int fleet) const {
    return std::ranges::count(fleets, fleet, &FleetControl::source) > 0;
  }
  bool walks(int fleet) const {
    return random_selectivity && lends_selectivity(fleet) && fleets[fleet].estimated &&
           !fleets[fleet].changes.years.empty();
  }
  // For `data`, which have already lost that many years.
  Controls peeled(int years, const Data& data) const;
};

// The first of an index's observations that a step in q changes. AMAK counts them as if the series
// had no gaps.
inline int step_position(int year, const Fleet& index) {
  return index.observations.empty() ? -1 : year - index.observations[0].year;
}

}  // namespace gpufish::sca
