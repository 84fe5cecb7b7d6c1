// Numbers and catches of one sex, by year and age.
#pragma once

#include "models/sablefish/parameters.hpp"

namespace gpufish::sablefish {

struct Sex {
  Vector selectivity;  // of the fishery
  Vector f;            // by year
  Array<> survival;
  Array<> numbers;
  Array<> caught;
};

Sex project_sex(const Data& data, const Settings& settings, const Parameters& par, int sex);

inline std::vector<Sex> both_sexes(const Data& data, const Settings& settings,
                                   const Parameters& par) {
  return tabulated(data.sexes, [&](int sex) { return project_sex(data, settings, par, sex); });
}

}  // namespace gpufish::sablefish
