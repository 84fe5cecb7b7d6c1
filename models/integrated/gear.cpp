#include "models/integrated/gear.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "models/integrated/biology.hpp"
#include "models/integrated/priors.hpp"

namespace gpufish::integrated {
namespace {

// A chance that never reaches 1, and is within 0.4% of x up to 0.35.
Real capped(const Real& x) { return x / sqrt(sqrt(1.0 + square(square(x)))); }

// It exceeds the true maximum by under 0.007, so a flat selectivity can still come close to 1.
Real smooth_maximum(const Real& a, const Real& b) { return a + softplus(100.0 * (b - a)) / 100.0; }

double rough_log_capture(double caught, const Data& data) {
  return std::log(std::min(0.7, caught / data.pilot.abundance));
}

}  // namespace

Gear::Gear(Model& model, const Data& data, const Form& form) {
  declare_selectivity(model, data);
  const Vector catchability = declare_catchability(model, form);
  const Vector explained = covariate_effects(model, "capture", form.capture, data.years());
  const bool has_line = !form.capture.covariates.empty();
  const Real level = has_line ? normal_parameter(model, "log_mean_capture", "",
                                                 rough_log_capture(data.catch_in(0), data), 5.0)
                              : 0.0;
  capture_ = Array<>(data.years(), kinds());
  for (int y = 0; y < data.years(); ++y) {
    if (data.catch_in(y) == 0.0) continue;
    const Real own = has_line ? level + explained[y] +
                                    deviation(model, "capture", data.year_name(y), form.capture.sd)
                              : model.parameter({{"log_capture", data.year_name(y), false},
                                                 rough_log_capture(data.catch_in(y), data),
                                                 0.2});
    const Real peak = exp(own + log_peak_);
    // Beyond the cap on capture the data say nothing of the peak, so a penalty holds it.
    model.loss("penalties") += 0.01 * square(square(peak));
    for (int kind = 0; kind < kinds(); ++kind)
      capture_(y, kind) = capped(peak * catchability[kind]);
  }
}

void Gear::declare_selectivity(Model& model, const Data& data) {
  constexpr int kSteps = 6;
  const double from = std::log(data.edges.front());
  const double spacing = (std::log(data.pilot.large_length) - from) / kSteps;
  step_width_ = 0.4 * spacing;
  Vector levels{0.0};
  for (int i = 0; i < kSteps; ++i) {
    steps_.push_back(from + (i + 0.5) * spacing);
    rises_.push_back(normal_parameter(model, "selectivity_step", std::to_string(i + 1), 0.0, 1.5));
    if (i > 0) penalise(model, rises_[i] - rises_[i - 1], 0.0, 0.8);
    levels.push_back(levels.back() + rises_[i]);
  }
  log_peak_ = std::accumulate(levels.begin() + 1, levels.end(), levels[0], smooth_maximum) -
              levels[kSteps / 2];
  log_first_ = -levels[kSteps / 2] - log_peak_;
  by_age_ = logistic(normal_parameter(model, "logit_selectivity_by_age", "", 0.0, 1.5));
  by_youth_ = normal_parameter(model, "selectivity_by_youth", "", 0.0, 2.5);
  log_youth_peak_ = smooth_maximum(0.0, by_youth_);
}

// Gauss-Hermite quadrature of a lognormal factor with mean 1.
Vector Gear::declare_catchability(Model& model, const Form& form) {
  if (!form.catchability_varies) return {1.0};
  // Under 1. Beyond that, most fish would be of a kind that is never caught, and so uncounted.
  const Real sd = logistic(normal_parameter(model, "logit_catchability_sd", "", -0.85, 1.2));
  capture_cv_ = sqrt(exp(square(sd)) - 1.0);
  shares_ = {1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0};
  const Vector factors{exp(-std::numbers::sqrt3 * sd), 1.0, exp(std::numbers::sqrt3 * sd)};
  return factors * (1.0 / dot(factors, shares_));
}

Real Gear::log_selectivity(const Real& log_length) const {
  Vector climbed;
  for (const double step : steps_) climbed.push_back(logistic((log_length - step) / step_width_));
  return log_first_ + dot(climbed, rises_);
}

}  // namespace gpufish::integrated
