// From a year's tallies to the periods that the estimator takes.
#pragma once

#include <algorithm>
#include <string>

#include "host/models/petersen/tallies.hpp"

namespace gpufish::petersen {

enum class Estimator { kSurvey, kFishery, kJoint };

struct Settings {
  Estimator estimator = Estimator::kFishery;
  bool by_sex = false;
  bool pooled = false;
  bool as_published = false;
  double daily_mortality = 0.0;
};

struct Strata {
  int year = 0;
  double available = 0.0;    // marks, at release
  double first_marks = 0.0;  // on the day of the first period
  double marked_female = 1.0;
  std::vector<Sample> periods;
  std::vector<double> survival;  // from each period to the next

  // Without any, abundance has no upper limit and the year is not fitted.
  bool has_recaptures() const {
    return std::ranges::any_of(periods, [](const Sample& x) { return x.recaptured > 0.0; });
  }
};

// Robson and Regier's (1964) number of recaptures for an error under 25%, 95 times in 100.
double recapture_target(double marks);

// Empty if the year lacks a sample that the estimator needs. It refuses what cannot be estimated.
std::optional<Strata> stratify(const Experiment& experiment, const Settings& settings,
                               const std::string& file);

}  // namespace gpufish::petersen
