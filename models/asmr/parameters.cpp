#include "models/asmr/parameters.hpp"

namespace gpufish::asmr {

Parameters declare_parameters(Model& model, const Structure& shape) {
  // Stands in for a bound of 0 that the equations cannot reach.
  constexpr double kAlmostZero = 1e-6;
  constexpr double kLargestLogCount = 30.0;
  // The original program's stand-in for the last year's youngest fish.
  constexpr double kPublishedRecruits = 999.0;

  Parameters par{.mortality = shape.mortality};
  if (shape.variant == Variant::kAsmr1) {
    par.terminal_capture =
        model.parameter({{"terminal_capture", "", true, kAlmostZero, 1.0}, 0.5, 0.15});
  } else {
    const int first = shape.first_terminal();
    par.log_terminal = model.parameters(
        {{"log_terminal", "", false, -kLargestLogCount, kLargestLogCount}, 5.0, 1.0, true},
        numbered(shape.first_age + first, shape.last_terminal + 1 - first));
    par.log_terminal.insert(par.log_terminal.begin(), first, std::log(kPublishedRecruits));
  }
  const double last_age = shape.first_age + shape.ages - 1;
  const std::vector<std::string> epochs = numbered(1, shape.epochs());
  par.age50 =
      model.parameters({{"age50", "", false, 0.0, last_age}, shape.first_age + 1.0, 1.0}, epochs);
  par.age50_scale =
      model.parameters({{"age50_scale", "", true, kAlmostZero, 50.0}, 2.0, 1.0}, epochs);
  if (shape.negative_binomial)
    par.dispersion = model.parameter({{"dispersion", "", true, kAlmostZero, 500.0}, 25.0, 20.0});
  if (shape.estimate_mortality) {
    par.mortality = model.parameter(
        {{"mortality", "", true, kAlmostZero, 1.0}, std::min(shape.mortality, 1.0), 0.02});
    if (shape.prior_log_sd > 0.0)
      model.loss() += Lognormal{shape.prior_log_mean, shape.prior_log_sd}.loss(par.mortality);
  }
  return par;
}

}  // namespace gpufish::asmr
