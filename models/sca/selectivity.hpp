// Selectivity at age in blocks of years, and the penalties that keep it smooth.
#pragma once

#include "models/sca/structure.hpp"

namespace gpufish::sca {

template <class Real>
class Block {
 public:
  GPUFISH_HD Block(const Structure& model, const Real* par, const Work<Real>& work, int b)
      : model_(model),
        b_(b),
        ages_(model.ages),
        coefficients_(model.block_index(b, kCoefficients)),
        first_(model.block_index(b, kFirstReference)),
        end_(model.block_index(b, kEndReference)),
        eta_(par + model.block_index(b, kFirstEta)),
        log_s_(work.log_selectivity + b * model.ages),
        s_(work.selectivity + b * model.ages),
        by_(work.by_selectivity + b * model.ages) {}

  GPUFISH_HD void make() const {
    Real sum(0.0);
    for (int a = 0; a < ages_; ++a) {
      s_[a] = a < coefficients_ ? exp(eta_[a]) : s_[a - 1];
      if (is_reference(a)) sum += s_[a];
    }
    const Real scale = static_cast<double>(end_ - first_) / sum;
    const Real shift = log(scale);
    for (int a = 0; a < ages_; ++a) {
      s_[a] = s_[a] * scale;
      log_s_[a] = eta_[coefficient(a)] + shift;
      by_[a] = Real(0.0);
    }
  }

  // Gives the penalties as the parts from kSelFishery on, and takes all slopes back to `by`.
  GPUFISH_HD Sums<Real, 3> pull_back(Real* by) const {
    for (int a = 0; a < ages_; ++a) by_[a] = by_[a] * s_[a];
    Sums<Real, 3> parts{};
    parts.part[model_.block_index(b_, kOfIndex)] = roughness();

    Real* by_eta = by + model_.block_index(b_, kFirstEta);
    Real by_shift(0.0);
    Real own(0.0);
    for (int a = 0; a < ages_; ++a) {
      by_shift += by_[a];
      if (a < coefficients_) own += s_[a];
    }
    by_shift = by_shift * (1.0 / (end_ - first_));
    const double weight = 20.0 * model_.of_block(b_, kIsEstimated);
    const Real level = log(own * (1.0 / coefficients_)) + eta_[0] - log_s_[0];
    parts.part[2] = weight * square(level);
    const Real by_own = (2.0 * weight) * level / own;
    for (int a = 0; a < ages_; ++a) {
      by_eta[coefficient(a)] += is_reference(a) ? by_[a] - by_shift * s_[a] : by_[a];
      if (a < coefficients_) by_eta[a] += by_own * s_[a];
    }
    return parts;
  }

 private:
  GPUFISH_HD bool is_reference(int a) const { return a >= first_ && a < end_; }
  GPUFISH_HD int coefficient(int a) const { return a < coefficients_ ? a : coefficients_ - 1; }

  GPUFISH_HD Real roughness() const {
    Real twice(0.0);
    const auto pull_of = [&](const Real& gap, BlockField precision) {
      const Real pull = gap * model_.of_block(b_, precision);
      twice += pull * gap;
      return pull;
    };
    for (int a = 1; a + 1 < ages_; ++a) {
      const Real pull = pull_of(log_s_[a + 1] - 2.0 * log_s_[a] + log_s_[a - 1], kBendPrecision);
      by_[a - 1] += pull;
      by_[a] -= 2.0 * pull;
      by_[a + 1] += pull;
    }
    for (int a = ages_ / 2 - 1; a < coefficients_; ++a) {
      const Real pull = pull_of(larger(Real(0.0), log_s_[a - 1] - log_s_[a]), kDomePrecision);
      by_[a - 1] += pull;
      by_[a] -= pull;
    }
    for (int a = 0; a < ages_; ++a) {
      if (b_ > 0) by_[a] += pull_of(log_s_[a] - log_s_[a - ages_], kChangePrecision);
      if (b_ + 1 < model_.blocks())
        by_[a] += (log_s_[a] - log_s_[a + ages_]) * model_.of_block(b_ + 1, kChangePrecision);
    }
    return 0.5 * twice;
  }

  const Structure& model_;
  int b_;
  int ages_;
  int coefficients_;
  int first_;
  int end_;
  const Real* eta_;
  Real* log_s_;
  Real* s_;
  Real* by_;
};

}  // namespace gpufish::sca
