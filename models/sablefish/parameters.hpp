// The parameters of the sablefish model.
#pragma once

#include "models/sablefish/controls.hpp"
#include "models/sablefish/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::sablefish {

// Rates of fishing leave 30%, 35%, ... 70% of the unfished spawners per recruit.
inline constexpr int kLevels = 9;
inline int level_of(int percent) { return (percent - 30) / 5; }
inline double share_at(int level) { return 0.3 + 0.05 * level; }
inline std::vector<std::string> level_names() {
  return tabulated(kLevels, [](int level) { return std::to_string(30 + 5 * level); });
}

struct Parameters {
  Real mu_r;
  Real mu_1;
  Real mu_f;
  std::array<Real, kSeries> log_q;
  Vector init_dev;  // from the second age
  Vector rec_dev;
  // By sex.
  std::vector<Vector> f_dev;
  Vector ln_a50;
  Vector f_spr;               // only as published; otherwise they are solved for
  Vector sigma_r;             // by year
  int penalised_cohorts = 0;  // the later ones are random effects
};

Parameters declare_parameters(Model& model, const Data& data, const Settings& settings);

}  // namespace gpufish::sablefish
