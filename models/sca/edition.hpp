// AMAK has had five recruitment models, and its files do not say which they were fitted with.
#pragma once

#include <array>

namespace gpufish::sca {

// The recruitment deviations that are drawn towards 0 with a weight of 1.
enum class Ridge { kNone, kFromCurveYears, kAllYears };

struct Edition {
  int year = 2022;
  // The long control file can down-weight the last survey. Its editions take recruits from the
  // stock-recruit curve, and its double logistic has other parameters.
  bool long_layout = false;
  int extra_cohorts = 0;  // older than the first year's oldest fish
  Ridge ridge = Ridge::kAllYears;
  bool corrects_bias = false;  // log recruits lie sigmaR^2 / 2 below the curve
  double highest_f = 2.0;
};

inline constexpr std::array kEditions{
    Edition{2019, false, 0, Ridge::kFromCurveYears, false, 5.0},
    Edition{2020, false, 1, Ridge::kNone, false, 15.0},
    Edition{2021, true, 1, Ridge::kFromCurveYears, false, 15.0},
    Edition{},
    Edition{2024, true, 1, Ridge::kFromCurveYears, true, 3.0},
};

}  // namespace gpufish::sca
