// The Alaska Department of Fish and Game's age-structured model of Chatham Strait sablefish, with
// two sexes or one. docs/sablefish.md has the equations.
#pragma once

#include "models/sablefish/advice.hpp"
#include "models/sablefish/likelihood.hpp"

namespace gpufish::sablefish {

struct Equations : Structure {
  template <class Real>
  using Work = sablefish::Work<Real>;

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, kParts> evaluate(const Team& team, const Real* par, const Value* data,
                                          const Work<Real>& work, Real* by) const {
    Parts<Real, kParts> parts;
    const Stock<Team, Real> stock(team, *this, par, work);
    stock.project();
    add_likelihood(team, *this, par, data, work, parts, by);
    add_penalties(team, *this, par, parts, by);
    stock.pull_back(by);
    if (as_published) parts[kPenSpr] = Advice<Team, Real>(team, *this, par, work).penalty(by);
    return parts;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*data*/,
                         const Work<Real>& work, Real* results) const {
    const Stock<Team, Real> stock(team, *this, par, work);
    stock.project();
    team.for_each(years, [&](int y) {
      Real fish(0.0);
      Real biomass(0.0);
      Real spawners(0.0);
      Real recruits(0.0);
      for (int i = 0; i < sexes * ages; ++i) {
        const Real& here = work.numbers[cell(i / ages, y, i % ages)];
        fish += here;
        biomass += here * at(survey_weight, i);
        if (i < ages) spawners += here * at(fecundity, i);
        if (i % ages == 0) recruits += here;
      }
      results[abundance_out[y]] = fish;
      results[biomass_out[y]] = biomass;
      results[spawning_out[y]] = spawners * exp(-mortality[0] * spawning_time);
      results[recruits_out[y]] = recruits;
    });
    team.for_each(f_out.count, [&](int i) { results[f_out[i]] = work.f[i]; });
    team.for_each(selectivity_out.count,
                  [&](int i) { results[selectivity_out[i]] = work.selectivity[i]; });
    team.for_each(observation_of.count, [&](int i) {
      if (const int place = whole(observation_of, i); place >= 0)
        results[predicted_out[place]] =
            stock.catchability(i / years) * stock.series_sum(i / years, i % years);
    });
    Advice<Team, Real>(team, *this, par, work).set(results);
  }

  // `truth` is each datum's prediction. Errors are those that the likelihood assumes.
  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* data) const {
    team.for_each(catches.count, [&](int row) {
      const int i = catches[row];
      data[i] =
          at_age::to_single(truth[i] * exp(sqrt(catch_variance()) * RandomStream(key, i).normal()));
    });
    team.for_each(observed.count, [&](int place) {
      const int i = observed[place];
      data[i] =
          at_age::to_single(truth[i] + sqrt(at(variance, place)) * RandomStream(key, i).normal());
    });
    team.for_each(samples(), [&](int place) {
      const int i = compositions[place * ages];
      RandomStream stream(key, i);
      reading().draw(stream, truth + i, sample_size(place), data + i);
    });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::sablefish
