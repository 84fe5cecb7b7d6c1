// The settings that both simulators share: years, recruitment, mortality, effort and the departures
// from the estimators' assumptions.
#pragma once

#include "host/input/options.hpp"
#include "host/simulation/population.hpp"

namespace gpufish {

// Years count from `first_year`, the first of the tables.
struct Calendar {
  int first_year = 0;
  int years = 0;
  int first_sampled = 0;
  int first_recruited = 0;  // may be negative
  int steps_per_year = 1;
  int life = 0;  // in steps
};

struct ConditionDefaults {
  double recruits;
  double recruit_sd;
  double mortality;
  double measurement_sd;
  std::vector<double> capture;  // one value, or one for each sampled year
};

// What the records say of a fish that is caught after it lost a tag.
enum class Retagged { kNothing, kScar, kOldTag };

class Conditions {
 public:
  // Mortality is that of a fish of length `linf`, in mm.
  Conditions(Options& options, const Calendar& calendar, const ConditionDefaults& defaults,
             double linf);

  const Calendar& calendar() const { return calendar_; }
  double mortality() const { return mortality_; }
  Retagged retagged() const { return retagged_; }
  // Sets the part of a world that is the same in every replicate.
  void apply(WorldStore& world) const;
  // With a cohort of recruits for each year.
  Population population(const WorldStore& world, std::uint64_t seed, std::uint32_t replicate) const;
  // What a year's recruits would have been without --recruit-change; NaN before that change.
  double unchanged_recruits(int year, std::uint64_t seed, std::uint32_t replicate) const;

 private:
  double usual_recruits(int year, std::uint64_t seed, std::uint32_t replicate) const;
  void read_recruits(Options& options, const ConditionDefaults& defaults);
  void read_covariate(Options& options);

  Calendar calendar_;
  std::vector<double> recruits_;  // from the first recruited year
  double recruit_sd_ = 0.0;
  double change_ = 1.0;
  int change_year_ = 0;
  bool change_lasts_ = false;
  std::vector<double> capture_;            // from the first sampled year
  std::vector<double> mortality_factors_;  // the same
  double mortality_;
  double hazard_;
  double mortality_sd_;
  double capture_cv_;
  double measurement_sd_;
  double tag_loss_;
  double handling_death_;
  Retagged retagged_ = Retagged::kNothing;
};

}  // namespace gpufish
