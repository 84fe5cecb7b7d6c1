// Reference points, from the fishing pattern of the last year.
#pragma once

#include "models/sca/stock.hpp"

namespace gpufish::sca {

// By age, where each fishery has its last year's selectivity and weights, and its f is given.
struct FishingPattern {
  FishingPattern(const Data& data, const Stock& stock, Reals levels);

  Vector mortality;
  Vector yield_weights;  // that times the weight in the catch
};

// Each fishery's F in a year, averaged over ages.
Vector mean_fishing(const Stock& stock, int y);
// At a level of 1, which the fisheries share as they did in the last year that had a catch.
FishingPattern latest_pattern(const Data& data, const Stock& stock);

void report_references(Model& model, const Data& data, const Controls& controls,
                       const Stock& stock);

// Spawning biomass two years after the last, with this rate of fishing on every age in both.
Real next_ssb(const Stock& stock, const Real& rate);

}  // namespace gpufish::sca
