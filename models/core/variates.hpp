// Draws from the distributions that parametric replicates need.
#pragma once

#include "models/core/log_gamma.hpp"
#include "models/core/random.hpp"

namespace gpufish {

GPUFISH_HD inline double draw_poisson(RandomStream& stream, double mean) {
  if (!(mean > 0.0)) return 0.0;
  if (mean < 10.0) {
    double count = 0.0;
    double mass = exp(-mean);
    double rest = stream.uniform() - mass;
    while (rest > 0.0) {
      count += 1.0;
      mass *= mean / count;
      rest -= mass;
    }
    return count;
  }
  // Transformed rejection (Hormann 1993, algorithm PTRS).
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  while (true) {
    const double u = stream.uniform() - 0.5;
    const double v = stream.uniform();
    const double edge = 0.5 - std::fabs(u);
    const double count = std::floor((2.0 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2.0)) return count;
    if (count < 0.0 || (edge < 0.013 && v > edge)) continue;
    const double envelope = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
    if (log(envelope) <= count * log(mean) - mean - log_gamma(count + 1.0).value) return count;
  }
}

// By inversion, a part of the trials at a time, so that the chance of no success never underflows.
GPUFISH_HD inline double draw_binomial(RandomStream& stream, double trials, double chance) {
  constexpr double kLargestMean = 200.0;
  if (!(chance > 0.0)) return 0.0;
  if (chance >= 1.0) return trials;
  const double rarer = chance > 0.5 ? 1.0 - chance : chance;
  const double odds = rarer / (1.0 - rarer);
  double total = 0.0;
  for (double left = floor(trials); left > 0.0;) {
    const double part = left * rarer > kLargestMean ? floor(kLargestMean / rarer) : left;
    double count = 0.0;
    double mass = exp(part * std::log1p(-rarer));
    for (double rest = stream.uniform() - mass; rest > 0.0 && count < part; rest -= mass) {
      mass *= odds * (part - count) / (count + 1.0);
      count += 1.0;
    }
    total += count;
    left -= part;
  }
  return chance > 0.5 ? floor(trials) - total : total;
}

// A multinomial sample of this size. It sets each class's `share`, which must not be its `weight`.
template <class Weight, class Share>
GPUFISH_HD void draw_multinomial(RandomStream& stream, double size, int classes,
                                 const Weight& weight, const Share& share) {
  // Each class takes a binomial part of what the earlier ones have left.
  double later = 0.0;
  for (int k = classes - 1; k >= 0; --k) share(k) = later += weight(k);
  double left = floor(size);
  for (int k = 0; k < classes; ++k) {
    const double drawn = k + 1 < classes ? draw_binomial(stream, left, weight(k) / share(k)) : left;
    share(k) = drawn / size;
    left -= drawn;
  }
}

// What all tries at a gamma share. The shape is 1 or more.
struct GammaShape {
  double d;
  double root_scale;
  double squeeze;

  GPUFISH_HD GammaShape(double shape)  // NOLINT(google-explicit-constructor): it is the shape
      : d(shape - 1.0 / 3.0), root_scale(1.0 / sqrt(9.0 * d)), squeeze(1.0 / (54.0 * d)) {}
};

// One try at a gamma of unit scale (Marsaglia and Tsang 2000), from a normal and a uniform draw. It
// gives 0 where it fails.
template <class Real, class Log>
GPUFISH_HD Real gamma_attempt(const GammaShape& shape, const Real& z, const Real& u,
                              const Log& log) {
  const double d = shape.d;
  const Real root = 1.0 + z * shape.root_scale;
  const Real v = root * root * root;
  // The log of the chance of acceptance is above -z^4 / (54 d) where the root is above 1/2. For a
  // large shape this squeeze, unlike theirs, nearly always spares a whole pack the logarithms.
  auto accepted = root > 0.5 && 1.0 - (z * z) * (z * z) * shape.squeeze > u;
  if (!all(accepted))
    accepted = accepted || 0.5 * z * z + d * (1.0 - v + log(positive_or_one(v))) > log(u);
  return select(v > 0.0 && accepted, d * v, Real(0.0));
}

GPUFISH_HD inline double draw_gamma(RandomStream& stream, double shape) {
  const double shrink = shape < 1.0 ? exp(log(stream.uniform()) / shape) : 1.0;
  double value = 0.0;
  while (value == 0.0) {
    const double z = stream.normal();
    value = gamma_attempt(shape < 1.0 ? shape + 1.0 : shape, z, stream.uniform(),
                          [](double x) { return log(x); });
  }
  return shrink * value;
}

// Variance mean + mean^2 / dispersion.
GPUFISH_HD inline double draw_negative_binomial(RandomStream& stream, double mean,
                                                double dispersion) {
  if (!(mean > 0.0)) return 0.0;
  // Inversion takes a step for each count, so it suits a small mean with a short tail.
  if (mean > 30.0 || mean > 100.0 * dispersion)
    return draw_poisson(stream, mean * draw_gamma(stream, dispersion) / dispersion);
  const double chance = stream.uniform();
  if (chance < 1.0 - mean) return 0.0;  // which is less than the chance of none
  const double ratio = mean / (mean + dispersion);
  double count = 0.0;
  double mass = exp(dispersion * std::log1p(-ratio));
  for (double rest = chance - mass; rest > 0.0; rest -= mass) {
    mass *= ratio * (dispersion + count) / (count + 1.0);
    count += 1.0;
  }
  return count;
}

}  // namespace gpufish
