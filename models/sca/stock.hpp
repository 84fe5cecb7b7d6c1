// Numbers at age through time, and the recruits that feed them.
#pragma once

#include "models/at_age/per_recruit.hpp"
#include "models/sca/recruitment.hpp"

namespace gpufish::sca {

struct Stock {
  at_age::PerRecruit life;  // with the first year's M, and every age fully selected
  StockRecruit curve;
  std::vector<Array<>> selectivity;  // by fleet, year and age
  Array<> natural_mortality;         // by year and age
  Array<> f;                         // by fishery and year
  std::vector<Array<>> fishing;      // by fishery, year and age
  // By time and age.
  Array<> z;
  Array<> survival;
  Array<> numbers;
  // By time.
  Vector log_recruits;
  Vector ssb;

  // The spawning biomass of these fish at the start of a year with this total mortality.
  Real spawners(Reals fish, Reals total_mortality) const;
  // Those that outlive the last year. The first age is empty.
  Vector survivors() const;
};

// It adds the penalties on selectivity, fishing and recruits to the objective.
Stock project_stock(Model& model, const Data& data, const Controls& controls,
                    const Parameters& par);

// By year, had there been no fishing. Recruits keep their distance from the curve. The first age
// must be above 0.
Vector ssb_without_fishing(const Data& data, const Stock& stock);

}  // namespace gpufish::sca
