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

}  // namespace gpufish
