// Distributions of data. `loss` is the negative log-likelihood of one value. A draw with a weight
// has 1 / weight times the usual variance, to match a loss that is multiplied by that weight.
#pragma once

#include "models/tape/draws.hpp"
#include "models/tape/functions.hpp"

namespace gpufish {
namespace tape {
// If x is a random effect, this is the density that replicates draw it from.
void note_density(const Real& x, const Real& mean, const Real& sd);
}  // namespace tape

struct Normal {
  Real mean;
  Real sd;

  Real loss(const Real& x) const {
    if (!x.is_constant()) tape::note_density(x, mean, sd);
    return 0.5 * square((x - mean) / sd) + (log(sd) + kHalfLogTwoPi);
  }
  Real expected() const { return mean; }
  Real variance() const { return square(sd); }
  Real draw(Stream& stream, double weight = 1.0) const {
    return to_single(mean + sd / std::sqrt(weight) * stream.normal());
  }
};

// The log of a value is normal.
struct Lognormal {
  Real log_median;
  Real sd;

  Real loss(const Real& x) const {
    const Real log_x = log(x);
    return Normal{log_median, sd}.loss(log_x) + log_x;
  }
  Real expected() const { return exp(log_median + 0.5 * square(sd)); }
  Real variance() const { return (exp(square(sd)) - 1.0) * square(expected()); }
  Real draw(Stream& stream, double weight = 1.0) const {
    return to_single(exp(log_median + sd / std::sqrt(weight) * stream.normal()));
  }
};

// As in ADMB programs, its loss leaves out ln x!. A count of 0 may have a mean of 0.
struct Poisson {
  static constexpr bool kIsCount = true;
  Real mean;

  Real loss(const Real& count) const { return mean - x_log_y(count, mean); }
  Real expected() const { return mean; }
  Real variance() const { return mean; }
  Real draw(Stream& stream, double weight = 1.0) const {
    return stream.poisson(weight * mean) / weight;
  }
};

// Variance mean + mean^2 / dispersion. Counts that share a dispersion can share its gamma function.
class NegativeBinomial {
 public:
  static constexpr bool kIsCount = true;

  NegativeBinomial(const Real& mean, const Real& dispersion);
  NegativeBinomial with_mean(const Real& mean) const {
    NegativeBinomial other = *this;
    other.mean_ = mean;
    return other;
  }

  Real loss(const Real& count) const;
  Real expected() const { return mean_; }
  Real variance() const { return mean_ + square(mean_) / dispersion_; }
  Real draw(Stream& stream, double weight = 1.0) const {
    return stream.negative_binomial(weight * mean_, weight * dispersion_) / weight;
  }

 private:
  Real mean_;
  Real dispersion_;
  Real log_gamma_;
  Real digamma_;
};

// Its loss leaves out the binomial coefficient.
struct Binomial {
  static constexpr bool kIsCount = true;
  Real trials;
  Real chance;

  Real loss(const Real& count) const {
    return -x_log_y(count, chance) - x_log_y(trials - count, 1.0 - chance);
  }
  Real expected() const { return trials * chance; }
  Real variance() const { return expected() * (1.0 - chance); }
  Real draw(Stream& stream, double weight = 1.0) const;
};

// Counts in several classes. Its loss leaves out the multinomial coefficient.
struct Multinomial {
  double trials;
  Vector chances;
  // Whether there is one more class, for the trials that are in none of these. If not, the chances
  // must add up to 1.
  bool has_rest = false;

  Real loss(Reals counts) const;
  Vector draw(Stream& stream, double weight = 1.0) const;
};

}  // namespace gpufish
