#include "models/sablefish/stock.hpp"

#include "models/at_age/per_recruit.hpp"

namespace gpufish::sablefish {

Sex project_sex(const Data& data, const Settings& settings, const Parameters& par, int sex) {
  const Controls& controls = settings.controls;
  const double slope = controls.slope[sex];
  const double steepness = settings.as_published && data.sexes == 2 ? std::exp(slope) : slope;
  const Real midpoint = exp(par.ln_a50[sex]);
  const auto cohort = [&](const Real& log_median, const Real& sd) {
    return exp(log_median + 0.5 * sd * sd) * (0.5 / data.sexes);
  };

  Sex own;
  // The curve is over the age's place, counted from 1.
  own.selectivity =
      tabulated(data.ages, [&](int a) { return logistic(steepness * (a + 1.0 - midpoint)); });
  own.f = tabulated(data.years(), [&](int y) { return exp(par.mu_f + par.f_dev[sex][y]); });
  own.survival = own.numbers = own.caught = Array<>(data.years(), data.ages);
  Vector fish(1);
  for (const Real& deviation : par.init_dev)
    fish.push_back(cohort(par.mu_1 + deviation, controls.sigma_1));
  for (int y = 0; y < data.years(); ++y) {
    fish[0] = cohort(par.mu_r + par.rec_dev[y], par.sigma_r[y]);
    for (int a = 0; a < data.ages; ++a) {
      const Real fishing = own.f[y] * own.selectivity[a];
      const Real z = fishing + controls.mortality[sex];
      own.survival(y, a) = exp(-z);
      own.numbers(y, a) = fish[a];
      own.caught(y, a) = fish[a] * at_age::caught_share(fishing, z, own.survival(y, a));
    }
    fish = at_age::aged(fish, own.survival.row(y));
  }
  return own;
}

}  // namespace gpufish::sablefish
