// Schaefer's surplus production model, with process error. The logs of biomass, as a share of the
// carrying capacity K, are random effects.
#pragma once

#include "host/families/yearly.hpp"

inline void production(gpufish::Model& model, const gpufish::YearlyData& data) {
  using namespace gpufish;
  const Real log_r = model.parameter("log_r", std::log(0.5));
  const Real log_k = model.parameter("log_K", std::log(1200.0));
  const Vector log_q{model.parameter({.name = "log_q", .index = "1", .start = std::log(0.01)}),
                     model.parameter({.name = "log_q", .index = "2", .start = std::log(0.3)})};
  const Real sd_process = exp(model.parameter("log_sd_process", -2.0));
  const Real sd_survey = exp(model.parameter("log_sd_survey", -2.0));
  model.loss("prior") += Normal{std::log(0.4), 0.3}.loss(log_r);
  const Real r = exp(log_r);
  const Real k = exp(log_k);

  Real expected = 1.0;
  Real share;
  for (int t = 0; t < data.years(); ++t) {
    const int year = data.first_year + t;
    const std::string index = std::to_string(year);
    const Real log_share =
        model.parameter({.name = "log_share", .index = index, .start = -0.5, .random = true});
    model.loss("process") += Normal{log(expected), sd_process}.loss(log_share);
    for (const int s : {0, 1}) {
      const std::string survey = "survey" + std::to_string(s + 1);
      model.observe(survey, year, std::log(data.column(survey)[t]),
                    Normal{log_q[s] + log_k + log_share, sd_survey});
    }
    share = exp(log_share);
    model.output({"biomass", index}, k * share);

    // The catch cannot take the last fish.
    constexpr double kLeast = 0.01;
    const Real left = share + r * share * (1.0 - share) - data.column("landings")[t] / k;
    expected = select(left > kLeast, left, kLeast * kLeast / (2.0 * kLeast - left));
  }
  model.output({"msy"}, r * k / 4.0);
  model.output({"status"}, 2.0 * share);  // the last biomass, over that which gives the MSY
}
