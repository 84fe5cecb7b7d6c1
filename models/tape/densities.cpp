#include "models/tape/densities.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {

NegativeBinomial::NegativeBinomial(const Real& mean, const Real& dispersion)
    : mean_(mean), dispersion_(dispersion) {
  const auto gamma = tape::record<tape::Op::kLogGamma>({dispersion});
  log_gamma_ = gamma[0];
  digamma_ = gamma[1];
}

Real NegativeBinomial::loss(const Real& count) const {
  if (tape::is_active(count)) throw ModelError("a negative binomial's count must be data");
  return log_factorial(count) + tape::record<tape::Op::kNegativeBinomialLoss>(
                                    {mean_, dispersion_, count, log_gamma_, digamma_})[0];
}

// With a weight, there are fewer trials, and each stands for a clump of fish.
Real Binomial::draw(Stream& stream, double weight) const {
  if (weight == 1.0) return stream.binomial(trials, chance);
  const Real clumps = larger(1.0, floor(weight * trials + 0.5));
  return stream.binomial(clumps, chance) * (trials / clumps);
}

Real Multinomial::loss(Reals counts) const {
  tape::require_same_size(counts.size(), chances.size());
  Vector terms{has_rest ? x_log_y(trials - sum(counts), 1.0 - sum(chances)) : 0.0};
  for (std::size_t j = 0; j < counts.size(); ++j) terms.push_back(x_log_y(counts[j], chances[j]));
  return -sum(terms);
}

Vector Multinomial::draw(Stream& stream, double weight) const {
  const double clumps = std::max(1.0, std::round(weight * trials));
  Real left = clumps;
  Real chance_left = 1.0;
  Vector counts;
  for (const Real& chance : chances) {
    const Real drawn = stream.binomial(left, smaller(chance / chance_left, 1.0));
    counts.push_back(drawn * (trials / clumps));
    left -= drawn;
    chance_left -= chance;
  }
  return counts;
}

}  // namespace gpufish
