// The data and settings of the Petersen estimator.
#pragma once

#include <algorithm>
#include <vector>

#include "models/core/number.hpp"

namespace gpufish::petersen {

// A survey, a fishery, a landing or a period of landings.
struct Sample {
  double day = 0.0;  // since marking
  double caught = 0.0;
  double examined = 0.0;
  double recaptured = 0.0;
  double lost = 0.0;  // marks removed elsewhere
  double female = kMissing;

  // It keeps its day and its share of females.
  void add(const Sample& later);
};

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

}  // namespace gpufish::petersen
