// Von Bertalanffy growth from tag recaptures, with a penalised deviation for each year (Martell,
// after Hillary 2011). Lengths are in mm. docs/growth.md has the equations.
#pragma once

#include "models/core/framed.hpp"
#include "models/core/log_gamma.hpp"

namespace gpufish::growth {

enum Trait { kLinf, kRate, kScatter, kTraits };
enum Part { kNll, kPriorDev, kPriorSigma, kParts };

// What a record's yearly growth should be.
template <class Real>
struct Expectation {
  Real mean;
  Real variance;
  Real by_linf;
  Real by_rate;
};

struct Equations : Frame {
  // Of the gamma prior on each 1 / sigma: its shape, and also its rate.
  static constexpr double kPriorShape = 1.01;
  // Records are taken in runs of one year and at most this many, a run to a thread.
  static constexpr int kRunLength = 64;

  int years = 0;
  int records = 0;
  double measurement_variance = 0.0;
  // Constants.
  Slice length;     // at release
  Slice liberty;    // years
  Slice run_start;  // and the end of the last run
  Slice first_run;  // of each year, and the end of the last year
  Slice run_year;
  // Parameters.
  Slice mu;
  Slice log_sigma;
  Slice deviations[kTraits];

  GPUFISH_HD static int increment(int record) { return record; }
  GPUFISH_HD int copies(int record) const { return records + record; }
  GPUFISH_HD int trait(int which, int year) const { return which * years + year; }
  GPUFISH_HD int mean_linf() const { return kTraits * years; }

  template <class Real>
  struct Work {
    template <class Memory>
    GPUFISH_HD Work(const Equations& model, Memory& arena)
        : traits(arena.take(kTraits * model.years)),
          by_log_trait(arena.take(kTraits * model.run_year.count)) {}

    Real* traits;
    Real* by_log_trait;  // [run][trait]
  };

  template <class Team, class Real>
  GPUFISH_HD void set_traits(const Team& team, const Real* par, Real* traits) const {
    team.for_each(kTraits * years, [&](int i) {
      traits[i] = exp(par[mu[i / years]] + par[deviations[i / years][i % years]]);
    });
  }

  template <class Real>
  GPUFISH_HD Expectation<Real> expect(const Real* traits, int year, int record) const {
    const double time = at(liberty, record);
    const Real room = traits[trait(kLinf, year)] - at(length, record);
    const Real left = exp(traits[trait(kRate, year)] * -time);
    const Real share = (1.0 - left) * (1.0 / time);
    return {room * share,
            measurement_variance + square(traits[trait(kScatter, year)] * at(length, record)),
            share, room * left};
  }

  template <class Real, class Value>
  GPUFISH_HD Real run_loss(int run, const Value* data, const Work<Real>& work) const {
    const int year = whole(run_year, run);
    Real loss(0.0);
    Real by_linf(0.0);
    Real by_rate(0.0);
    Real by_log_scatter(0.0);
    for (int i = whole(run_start, run); i < whole(run_start, run + 1); ++i) {
      const Expectation<Real> expected = expect(work.traits, year, i);
      const Real precision = 1.0 / expected.variance;
      const Real gap = expected.mean - data[increment(i)];
      const Real z_squared = gap * gap * precision;
      const Value& weight = data[copies(i)];
      const Real by_mean = weight * gap * precision;
      loss += weight * (0.5 * (log(expected.variance) + z_squared) + double{kHalfLogTwoPi});
      by_linf += by_mean * expected.by_linf;
      by_rate += by_mean * expected.by_rate;
      by_log_scatter += weight * (1.0 - z_squared) * (1.0 - measurement_variance * precision);
    }
    work.by_log_trait[kTraits * run + kLinf] = by_linf * work.traits[trait(kLinf, year)];
    work.by_log_trait[kTraits * run + kRate] = by_rate * work.traits[trait(kRate, year)];
    work.by_log_trait[kTraits * run + kScatter] = by_log_scatter;
    return loss;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, kParts> evaluate(const Team& team, const Real* par, const Value* data,
                                          const Work<Real>& work, Real* by) const {
    Parts<Real, kParts> parts;
    set_traits(team, par, work.traits);
    parts[kNll] =
        team.template sum<Real>(run_year.count, [&](int run) { return run_loss(run, data, work); });
    for (int c = 0; c < kTraits; ++c) {
      const Real inverse_sigma = exp(-par[log_sigma[c]]);
      const auto sums = team.template sum<Sums<Real, 2>>(years, [&](int year) {
        Real slope(0.0);
        for (int run = whole(first_run, year); run < whole(first_run, year + 1); ++run)
          slope += work.by_log_trait[kTraits * run + c];
        const Real z = par[deviations[c][year]] * inverse_sigma;
        by[deviations[c][year]] = slope + z * inverse_sigma;
        return Sums<Real, 2>{{slope, z * z}};
      });
      const double count = years;
      const double a = kPriorShape;
      parts[kPriorDev] += count * (par[log_sigma[c]] + double{kHalfLogTwoPi}) + 0.5 * sums[1];
      parts[kPriorSigma] +=
          (a - 1.0) * par[log_sigma[c]] + a * inverse_sigma + (log_gamma(a).value - a * log(a));
      team.once([&] {
        by[mu[c]] = sums[0];
        by[log_sigma[c]] = (count + a - 1.0) - sums[1] - a * inverse_sigma;
      });
    }
    return parts;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*data*/,
                         const Work<Real>& /*work*/, Real* results) const {
    set_traits(team, par, results);
    const Real sum =
        team.template sum<Real>(years, [&](int year) { return results[trait(kLinf, year)]; });
    team.once([&] { results[mean_linf()] = sum * (1.0 / years); });
  }

  // `truth` is each record's mean, and then each one's sd.
  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* data) const {
    team.for_each(records, [&](int i) {
      // Rounded to 0.01 mm like real increments, which also hides the back ends' own rounding.
      const double value = truth[i] + truth[records + i] * RandomStream(key, i).normal();
      data[increment(i)] = floor(100.0 * value + 0.5) / 100.0;
      data[copies(i)] = 1.0;
    });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::growth
