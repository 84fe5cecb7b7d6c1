#include "models/sca/lengths.hpp"

#include <algorithm>

namespace gpufish::sca {
namespace {

// The normal distribution's share beyond |z|, by formula 26.2.17 of Abramowitz and Stegun, as ADMB
// has it. The exact one would move AMAK's objective by up to 0.001.
Real normal_tail(const Real& z) {
  const Real v = 1.0 / (1.0 + 0.2316419 * select(z < 0.0, -z, z));
  Real series;
  for (const double term : {1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.319381530})
    series = (series + term) * v;
  return 0.3989422804 * exp(-0.5 * square(z)) * series;
}

// A difference of tails keeps its digits far from the mean.
Real normal_share(const Real& from, const Real& to) {
  const Real lower = normal_tail(from);
  const Real upper = normal_tail(to);
  return select(to < 0.0, upper - lower, select(from < 0.0, 1.0 - upper - lower, lower - upper));
}

}  // namespace

Array<> length_chances(const Data& data, const std::array<Real, kGrowthValues>& growth) {
  const auto& [linf, kappa, first_length, cv] = growth;
  // AMAK gives every bin the width of the first.
  const double half = 0.5 * (data.length_bins[1] - data.length_bins[0]);
  Array<> chances(data.ages, data.bins());
  for (int a = 0; a < data.ages; ++a) {
    const Real length = linf + (first_length - linf) * exp(-kappa * a);
    const Real inverse_sd = 1.0 / (cv * length);
    for (int bin = 0; bin < data.bins(); ++bin) {
      const double middle = data.length_bins[bin];
      chances(a, bin) = normal_share((middle - half - length) * inverse_sd,
                                     (middle + half - length) * inverse_sd);
    }
  }
  return chances;
}

AgeLengthKey::AgeLengthKey(const Data& data, const std::array<Real, kGrowthValues>& growth)
    : by_bin_(data.bins(), data.ages) {
  const Array<> chances = length_chances(data, growth);
  for (int a = 0; a < data.ages; ++a) {
    const Vector of_age = shares_of(chances.row(a));
    for (int bin = 0; bin < data.bins(); ++bin) by_bin_(bin, a) = of_age[bin];
  }
  if (std::ranges::all_of(growth, &Real::is_constant))
    fixed_.emplace(data.bins(), data.ages, [&](int bin, int a) { return by_bin_(bin, a).value(); });
}

Vector AgeLengthKey::shares(Reals at_age) const {
  const Vector ages = shares_of(at_age);
  if (fixed_) return *fixed_ * ages;
  return tabulated(by_bin_.rows(), [&](int bin) { return dot(by_bin_.row(bin), ages); });
}

}  // namespace gpufish::sca
