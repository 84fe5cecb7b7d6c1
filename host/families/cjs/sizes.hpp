// The lengths of fish when they were not measured, from the growth that the recaptures show.
#pragma once

#include "host/families/cjs/animals.hpp"
#include "host/maths/fabens.hpp"

namespace gpufish::cjs {

struct GrowthCurve : FabensCurve {
  int pairs = 0;  // of measurements, that it rests on

  // No fish shrinks.
  double after(double length, double years) const;
};

// By least squares, from each measured capture to the next.
GrowthCurve growth_of(const Animals& animals);

// Gives each unmeasured capture a length.
void fill_lengths(Animals& animals, const GrowthCurve& growth);

}  // namespace gpufish::cjs
