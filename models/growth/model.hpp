// Von Bertalanffy growth from tag recaptures, as one curve (Fabens 1965) or with a penalised
// deviation for each year (Martell, after Hillary 2011).
// Lengths are in mm. docs/growth.md has the equations.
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
  Real measuring;  // the part of the variance that is measurement error
};

struct Equations : Frame {
  // Of the gamma prior on each 1 / sigma: its shape, and also its rate.
  static constexpr double kPriorShape = 1.01;
  // Records are taken in runs of one year and at most this many, a run to a thread.
  static constexpr int kRunLength = 64;

  int years = 0;
  int records = 0;
  double measurement_variance = 0.0;
  // Whether that is of the whole increment, and the scatter of growth adds up over the time at
  // liberty. Otherwise both are of the yearly rate, which is the same after one year.
  bool any_liberty = false;
  // Constants.
  Slice length;     // at release
  Slice liberty;    // years
  Slice run_start;  // and the end of the last run
  Slice first_run;  // of each year, and the end of the last year
  Slice run_year;
  // Parameters.
  Slice mu;
  Slice log_measurement_sd;  // if there is one, it replaces the fixed variance
  Slice log_sigma;           // this and the deviations are empty for one curve
  Slice deviations[kTraits];

  GPUFISH_HD static int increment(int record) { return record; }
  GPUFISH_HD int copies(int record) const { return records + record; }
  GPUFISH_HD int trait(int which, int year) const { return which * years + year; }
  GPUFISH_HD int mean_linf() const { return kTraits * years; }
  GPUFISH_HD bool has_one_curve() const { return log_sigma.count == 0; }

  template <class Real>
  struct Work {
    template <class Memory>
    GPUFISH_HD Work(const Equations& model, Memory& arena)
        : traits(arena.take(kTraits * model.years)),
          by_log_trait(arena.take(kTraits * model.run_year.count)),
          by_log_measuring(arena.take(model.run_year.count)) {}

    Real* traits;
    Real* by_log_trait;      // [run][trait]
    Real* by_log_measuring;  // [run], along the sd
  };

  template <class Team, class Real>
  GPUFISH_HD void set_traits(const Team& team, const Real* par, Real* traits) const {
    team.for_each(kTraits * years, [&](int i) {
      const Real& mean = par[mu[i / years]];
      traits[i] = exp(has_one_curve() ? mean : mean + par[deviations[i / years][i % years]]);
    });
  }

  template <class Real>
  GPUFISH_HD Real measuring_variance(const Real* par) const {
    if (log_measurement_sd.count == 0) return Real(measurement_variance);
    return exp(2.0 * par[log_measurement_sd[0]]);
  }

  template <class Real>
  GPUFISH_HD Expectation<Real> expect(const Real* traits, const Real& of_measuring, int year,
                                      int record) const {
    const double time = at(liberty, record);
    const Real room = traits[trait(kLinf, year)] - at(length, record);
    const Real left = exp(traits[trait(kRate, year)] * -time);
    const Real share = (1.0 - left) * (1.0 / time);
    const double per_year = any_liberty ? 1.0 / time : 1.0;
    const Real measuring = of_measuring * (per_year * per_year);
    const Real scatter = square(traits[trait(kScatter, year)] * at(length, record)) * per_year;
    return {room * share, measuring + scatter, share, room * left, measuring};
  }

  template <class Real, class Value>
  GPUFISH_HD Real run_loss(int run, const Real* par, const Value* data,
                           const Work<Real>& work) const {
    const int year = whole(run_year, run);
    Real loss(0.0);
    Real by_linf(0.0);
    Real by_rate(0.0);
    Real by_log_sd(0.0);
    Real by_log_measuring(0.0);
    const Real of_measuring = measuring_variance(par);
    for (int i = whole(run_start, run); i < whole(run_start, run + 1); ++i) {
      const Expectation<Real> expected = expect(work.traits, of_measuring, year, i);
      const Real precision = 1.0 / expected.variance;
      const Real gap = expected.mean - data[increment(i)];
      const Real z_squared = gap * gap * precision;
      const Value& weight = data[copies(i)];
      const Real by_mean = weight * gap * precision;
      loss += weight * (0.5 * (log(expected.variance) + z_squared) + double{kHalfLogTwoPi});
      by_linf += by_mean * expected.by_linf;
      by_rate += by_mean * expected.by_rate;
      const Real by_its_log_sd = weight * (1.0 - z_squared);
      by_log_sd += by_its_log_sd;
      by_log_measuring += by_its_log_sd * expected.measuring * precision;
    }
    work.by_log_trait[kTraits * run + kLinf] = by_linf * work.traits[trait(kLinf, year)];
    work.by_log_trait[kTraits * run + kRate] = by_rate * work.traits[trait(kRate, year)];
    work.by_log_trait[kTraits * run + kScatter] = by_log_sd - by_log_measuring;
    work.by_log_measuring[run] = by_log_measuring;
    return loss;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, kParts> evaluate(const Team& team, const Real* par, const Value* data,
                                          const Work<Real>& work, Real* by) const {
    Parts<Real, kParts> parts;
    set_traits(team, par, work.traits);
    parts[kNll] = team.template sum<Real>(run_year.count,
                                          [&](int run) { return run_loss(run, par, data, work); });
    const auto set_slope = [&](int parameter, const Real* by_run, int stride) {
      const Real slope =
          team.template sum<Real>(run_year.count, [&](int run) { return by_run[stride * run]; });
      team.once([&] { by[parameter] = slope; });
    };
    if (log_measurement_sd.count > 0) set_slope(log_measurement_sd[0], work.by_log_measuring, 1);
    for (int c = 0; c < kTraits && has_one_curve(); ++c)
      set_slope(mu[c], work.by_log_trait + c, kTraits);
    for (int c = 0; c < kTraits && !has_one_curve(); ++c) {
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
