// Numbers at age through time, and the recruits that feed them.
#pragma once

#include "models/at_age/per_recruit.hpp"
#include "models/sca/parameters.hpp"

namespace gpufish::sca {

// Beverton and Holt's curve: recruits are B / (alpha + beta B).
struct StockRecruit {
  Real phi0;  // unfished spawners per recruit
  Real r0;
  Real b0;
  Real alpha;
  Real beta;
};

struct Stock {
  at_age::PerRecruit life;  // with every age fully selected
  StockRecruit curve;
  std::vector<Array<>> selectivity;  // by fleet, year and age
  Array<> f;                         // by fishery and year
  std::vector<Array<>> fishing;      // by fishery, year and age
  // By time and age.
  Array<> z;
  Array<> survival;
  Array<> numbers;
  Vector ssb;  // by time
};

// It adds the penalties on selectivity, fishing and recruits to the objective.
Stock project_stock(Model& model, const Data& data, const Controls& controls,
                    const Parameters& par);

}  // namespace gpufish::sca
