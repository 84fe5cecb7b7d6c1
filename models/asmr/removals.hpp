// Fish that die at capture, or are taken away, count as marks or recaptures, and then leave the
// marked fish: K[t+1,a+1] = s[a] (K[t,a] + m[t,a] - d[t,a]). As in cohorts.hpp, numbers are in
// recruits.
#pragma once

#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

// K is an expectation, which by chance can be less than the marked fish that are then removed. This
// share of the marks always stays.
inline constexpr double kLeastAtLarge = 0.01;

// Of some fish, with the slope of that number along mortality.
template <class Real>
struct Recruits {
  Real number = Real(0.0);
  Real slope = Real(0.0);

  // `hazard` is the slope of the log of `inverse_survivorship`.
  template <class Value>
  GPUFISH_HD void add(const Value& fish, const Real& inverse_survivorship, double hazard) {
    const Real more = inverse_survivorship * fish;
    number += more;
    slope += more * hazard;
  }
};

// What the removals take from the marks.
template <class Real>
GPUFISH_HD Recruits<Real> lost_from(const Recruits<Real>& marked, const Recruits<Real>& removed) {
  const double most = 1.0 - kLeastAtLarge;
  const auto too_many = removed.number - marked.number * most > 0.0;
  return {select(too_many, marked.number * most, removed.number),
          select(too_many, marked.slope * most, removed.slope)};
}

// Calls visit(t, a, the loss before that year) for each cell of a cohort.
template <class Real, class Value, class Hazard, class Visit>
GPUFISH_HD void for_each_loss(const Grid& grid, int cohort, const Value* data,
                              const Real* inverse_survivorship, const Hazard& hazard_to,
                              const Visit& visit) {
  const int shift = cohort - (grid.years - 1);  // age minus year
  Recruits<Real> marked;
  Recruits<Real> removed;
  for (int a = shift > 0 ? shift : 0; a <= cohort && a < grid.ages; ++a) {
    visit(a - shift, a, lost_from(marked, removed));
    marked.add(data[grid.marks(a - shift, a)], inverse_survivorship[a], hazard_to(a));
    removed.add(data[grid.removals(a - shift, a)], inverse_survivorship[a], hazard_to(a));
  }
}

}  // namespace gpufish::asmr
