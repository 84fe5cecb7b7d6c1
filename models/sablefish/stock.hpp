// Numbers by sex, year and age, what is predicted from them, and the adjoint of both.
#pragma once

#include "models/at_age/catch.hpp"
#include "models/sablefish/structure.hpp"

namespace gpufish::sablefish {

template <class Team, class Real>
class Stock {
 public:
  GPUFISH_HD Stock(const Team& team, const Structure& model, const Real* par,
                   const Work<Real>& work)
      : team_(team),
        model_(model),
        par_(par),
        work_(work),
        ages_(model.ages),
        years_(model.years) {}

  GPUFISH_NOINLINE GPUFISH_HD void project() const {
    team_.for_each(model_.sexes * ages_, [&](int i) {
      const double steepness = model_.steepness[i / ages_];
      const Real midpoint = exp(par_[model_.ln_a50[i / ages_]]);
      // The curve is over the age's place, counted from 1.
      const Real chosen = softplus(steepness * ((i % ages_ + 1.0) - midpoint)).slope;
      work_.selectivity[i] = chosen;
      work_.selectivity_slope[i] = -steepness * midpoint * chosen * (1.0 - chosen);
    });
    team_.for_each(model_.f_dev.count,
                   [&](int i) { work_.f[i] = exp(par_[kMuF] + par_[model_.f_dev[i]]); });
    for (int sex = 0; sex < model_.sexes; ++sex)
      team_.for_each(years_, ages_, [&](int y, int a) { set_cell(sex, y, a); });
    for (int y = 1; y < years_; ++y) {
      team_.for_each(model_.sexes, ages_ - 1, [&](int sex, int younger) {
        work_.numbers[model_.cell(sex, y, younger + 1)] = arriving(sex, y, younger + 1);
      });
    }
    team_.for_each(model_.samples(), [&](int i) {
      const int sex = model_.sample_index(i, kOfSex);
      const int first = model_.cell(sex, model_.sample_index(i, kOfYear), 0);
      const bool fished = model_.sample_index(i, kOfFleet) == kFishery;
      for (int a = 0; a < ages_; ++a) {
        const Real& fish = work_.numbers[first + a];
        work_.seen[i * ages_ + a] =
            fished ? fish * work_.caught_share[first + a]
                   : fish * model_.at(model_.survey_selectivity, sex * ages_ + a);
      }
    });
  }

  GPUFISH_HD Real survivors(int sex, int y, int a) const {
    return work_.numbers[model_.cell(sex, y, a)] * work_.survival[model_.cell(sex, y, a)];
  }
  // At any age but the first, in any year but the first.
  GPUFISH_HD Real arriving(int sex, int y, int a) const {
    const Real younger = survivors(sex, y - 1, a - 1);
    return a + 1 == ages_ ? younger + survivors(sex, y - 1, a) : younger;
  }

  // `row` is the sex and year.
  GPUFISH_HD Real predicted_catch(int row) const {
    const int sex = row / years_;
    Real sum(0.0);
    for (int a = 0; a < ages_; ++a) {
      sum += work_.numbers[row * ages_ + a] * work_.caught_share[row * ages_ + a] *
             model_.at(model_.fishery_weight, sex * ages_ + a);
    }
    return sum;
  }

  GPUFISH_HD Real catchability(int series) const {
    const int place = Structure::catchability_of(series);
    return place < 0 ? Real(1.0) : exp(par_[place]);
  }
  // Times the catchability, this is the series' prediction.
  GPUFISH_HD Real series_sum(int series, int y) const {
    Real sum(0.0);
    for (int sex = 0; sex < model_.sexes; ++sex) {
      for (int a = 0; a < ages_; ++a) {
        const Real fish = work_.numbers[model_.cell(sex, y, a)] * model_.weight_in(series, sex, a);
        sum += Structure::is_fished(series) ? fish * work_.selectivity[sex * ages_ + a] : fish;
      }
    }
    return sum;
  }

  // From the slopes along the catches, the series' sums and the samples.
  GPUFISH_NOINLINE GPUFISH_HD void pull_back(Real* by) const {
    for (int y = years_ - 1; y >= 0; --y)
      team_.for_each(model_.sexes, ages_, [&](int sex, int a) { pull_back_cell(sex, y, a); });
    const auto born = [&](int y, int a, Real& by_deviation) {
      Real slope(0.0);
      for (int sex = 0; sex < model_.sexes; ++sex)
        slope += work_.by_numbers[model_.cell(sex, y, a)] * work_.numbers[model_.cell(sex, y, a)];
      by_deviation += slope;
      return slope;
    };
    const Real by_mu_r =
        team_.template sum<Real>(years_, [&](int y) { return born(y, 0, by[model_.rec_dev[y]]); });
    const Real by_mu_1 = team_.template sum<Real>(
        ages_ - 1, [&](int i) { return born(0, i + 1, by[model_.init_dev[i]]); });
    const auto sums = team_.template sum<Sums<Real, 3>>(model_.f_dev.count, [&](int row) {
      const int sex = row / years_;
      Sums<Real, 3> terms{};
      for (int a = 0; a < ages_; ++a) {
        const Real by_chosen = work_.by_rate[row * ages_ + a] * work_.f[row];
        terms.part[2] += by_chosen * work_.selectivity[sex * ages_ + a];
        terms.part[sex] +=
            (by_chosen + by_selected(sex, row - sex * years_, a) * work_.numbers[row * ages_ + a]) *
            work_.selectivity_slope[sex * ages_ + a];
      }
      by[model_.f_dev[row]] += terms[2];
      return terms;
    });
    team_.once([&] {
      by[kMuR] += by_mu_r;
      by[kMu1] += by_mu_1;
      by[kMuF] += sums[2];
      for (int sex = 0; sex < model_.sexes; ++sex) by[model_.ln_a50[sex]] += sums[sex];
    });
  }

 private:
  GPUFISH_HD void set_cell(int sex, int y, int a) const {
    const int i = model_.cell(sex, y, a);
    const Real rate = work_.f[sex * years_ + y] * work_.selectivity[sex * ages_ + a];
    const Real z = rate + model_.mortality[sex];
    work_.survival[i] = exp(-z);
    const Sloped<Real> caught = at_age::caught_share(rate, z, work_.survival[i]);
    work_.caught_share[i] = caught.value;
    work_.caught_slope[i] = caught.slope;
    if (a > 0 && y > 0) return;
    const Real log_fish =
        a == 0 ? par_[kMuR] + par_[model_.rec_dev[y]] + 0.5 * model_.sigma_r * model_.sigma_r
               : par_[kMu1] + par_[model_.init_dev[a - 1]] + 0.5 * model_.sigma_1 * model_.sigma_1;
    work_.numbers[i] = exp(log_fish) * (0.5 / model_.sexes);
  }

  GPUFISH_HD Real by_series(int series, int sex, int y, int a) const {
    return work_.by_sum[series * years_ + y] * model_.weight_in(series, sex, a);
  }
  // Along the fish that the fishery selects.
  GPUFISH_HD Real by_selected(int sex, int y, int a) const {
    return by_series(kMrFishery, sex, y, a) + by_series(kCpueFishery, sex, y, a);
  }

  GPUFISH_HD void pull_back_cell(int sex, int y, int a) const {
    const int i = model_.cell(sex, y, a);
    const int place = sex * ages_ + a;
    const Real older =
        y + 1 == years_ ? Real(0.0)
                        : work_.by_numbers[i + ages_ + (a + 1 < ages_ ? 1 : 0)] * work_.survival[i];
    Real by_caught = work_.by_catch[sex * years_ + y] * model_.at(model_.fishery_weight, place);
    if (const int sample = model_.sample(kFishery, sex, y); sample >= 0)
      by_caught += work_.by_seen[sample * ages_ + a];
    Real by_fish = older + by_caught * work_.caught_share[i] +
                   by_selected(sex, y, a) * work_.selectivity[place];
    for (int series = kMrSurvey; series <= kCpue2; ++series)
      by_fish += by_series(series, sex, y, a);
    if (const int sample = model_.sample(kSurvey, sex, y); sample >= 0)
      by_fish += work_.by_seen[sample * ages_ + a] * model_.at(model_.survey_selectivity, place);
    work_.by_numbers[i] = by_fish;
    work_.by_rate[i] = work_.numbers[i] * (by_caught * work_.caught_slope[i] - older);
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  int ages_;
  int years_;
};

}  // namespace gpufish::sablefish
