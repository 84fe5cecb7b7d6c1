// How the fish that were caught in a length class go on to grow, each along its own curve.
#pragma once

#include "models/integrated/stock.hpp"

namespace gpufish::integrated {

// What a class says of its fish, whose ages are not known. The means are over those ages.
struct Inferred {
  Real length;  // the true one
  Real stature;
  Real stature_variance;
  Real asymptote;        // at their present age
  Real asymptote_slope;  // along the stature
  Real length_slope;     // of the stature, along the measured length
  Real youth;
  Real youth_slope;  // along the stature

  // Of a fish whose stature is `above` the mean, `lag` years later.
  Real length_after(int lag, const Real& above, const Biology& biology) const;
  // Of the measured length then.
  Real variance_after(int lag, const Biology& biology) const;
};

// `fish` is how many there are of each age, to any scale.
Inferred inferred_from(int size, Reals fish, const Data& data, const Biology& biology,
                       const Stock& stock);

// A class's fish, so many years after their release.
struct Stage {
  Real hazard;  // in the year that leads to it
  Real selectivity;
  Real length;
  Real variance;  // of the length
  // The slope along a fish's stature of the log of its chance to be alive and caught.
  Real advantage;
};

// By class and years since release.
Array<Stage> paths_of(const Data& data, const Biology& biology, const Gear& gear,
                      const Stock& stock);

}  // namespace gpufish::integrated
