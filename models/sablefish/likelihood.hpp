// The terms of the objective. Their slopes along the stock are left in the workspace.
#pragma once

#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

template <class Team, class Real, class Value>
GPUFISH_NOINLINE GPUFISH_HD void add_likelihood(const Team& team, const Structure& model,
                                                const Real* par, const Value* data,
                                                const Work<Real>& work, Parts<Real, kParts>& parts,
                                                Real* by) {
  const Stock<Team, Real> stock(team, model, par, work);
  const double tiny = kTiny;
  const auto catches = team.template sum<Sums<Real, 2>>(model.catches.count, [&](int row) {
    const Real predicted = stock.predicted_catch(row) + tiny;
    const Real gap = log(predicted / (data[model.catches[row]] + tiny));
    const Real pull = gap * (1.0 / model.catch_variance());
    work.by_catch[row] = pull / predicted;
    Sums<Real, 2> terms{};
    terms.part[row / model.years] = 0.5 * pull * gap + (kHalfLogTwoPi + log(model.sigma_catch));
    return terms;
  });
  for (int sex = 0; sex < 2; ++sex) parts[kNllCatch + sex] = catches[sex];

  for (int series = 0; series < kSeries; ++series) {
    const Real q = stock.catchability(series);
    const auto sums = team.template sum<Sums<Real, 2>>(model.years, [&](int y) {
      const int i = model.whole(model.observation_of, series * model.years + y);
      Real& by_sum = work.by_sum[series * model.years + y] = Real(0.0);
      if (i < 0) return Sums<Real, 2>{};
      const Real predicted = q * stock.series_sum(series, y);
      const Real gap = predicted - data[model.observed[i]];
      const Real pull = gap * (1.0 / model.at(model.variance, i));
      by_sum = pull * q;
      return Sums<Real, 2>{
          {0.5 * pull * gap + (kHalfLogTwoPi + model.at(model.log_sd, i)), pull * predicted}};
    });
    parts[kNllSeries + series] = sums[0];
    if (const int place = Structure::catchability_of(series); place >= 0)
      team.once([&] { by[place] += sums[1]; });
  }

  const auto samples = team.template sum<Sums<Real, 4>>(model.samples(), [&](int i) {
    const Value* shares = data + model.compositions[i * model.ages];
    Sums<Real, 4> terms{};
    Real& loss = terms.part[2 * model.sample_index(i, kOfFleet) + model.sample_index(i, kOfSex)];
    loss = model.reading().loss(work.seen + i * model.ages, shares, model.sample_size(i),
                                work.by_seen + i * model.ages);
    if (!model.for_search)
      loss = loss + model.reading().constant(shares, model.sample_size(i), 1e-5);
    return terms;
  });
  for (int i = 0; i < 4; ++i) parts[kNllAges + i] = samples[i];
}

template <class Team, class Real>
GPUFISH_HD void add_penalties(const Team& team, const Structure& model, const Real* par,
                              Parts<Real, kParts>& parts, Real* by) {
  const auto penalty = [&](const Slice& slice, double mean, double sd, double less) {
    return team.template sum<Real>(slice.count, [&](int i) {
      return charge(normal_loss(par[slice[i]] - mean, sd), by[slice[i]]) - less;
    });
  };
  parts[kPenRec] =
      penalty(model.rec_dev, -0.5 * square(model.sigma_r), model.sigma_r, kHalfLogTwoPi);
  parts[kPenInit] =
      penalty(model.init_dev, -0.5 * square(model.sigma_1), model.sigma_1, kHalfLogTwoPi);
  parts[kPenMuR] = penalty({kMuR, 1}, 5.0, 2.0, 0.0);
  parts[kPenMu1] = penalty({kMu1, 1}, 6.0, 2.0, 0.0);
}

}  // namespace gpufish::sablefish
