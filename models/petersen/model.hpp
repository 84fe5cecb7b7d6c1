// The time-stratified binomial Petersen estimator. Each year is an experiment of its own, with one
// unknown: the fish present on the day of its first period. docs/petersen.md has the equations.
#pragma once

#include "models/core/framed.hpp"
#include "models/core/random.hpp"

namespace gpufish::petersen {

// Shares by sex are those of females; without sexes they are 1.
enum YearField { kFirstPeriod, kEndPeriod, kFirstMarks, kMarkShare, kStockShare, kYearFields };
enum PeriodField { kCaught, kExamined, kLost, kCatchShare, kSurvival, kPeriodFields };

struct Equations : Frame {
  int years = 0;
  int sexes = 1;
  Slice year_table;
  Slice period_table;

  template <class Real>
  struct Work {
    template <class Memory>
    GPUFISH_HD Work(const Equations& /*model*/, Memory& /*arena*/) {}
  };

  GPUFISH_HD double of_year(int y, YearField field) const {
    return at(year_table, y * kYearFields + field);
  }
  GPUFISH_HD double of_period(int i, PeriodField field) const {
    return at(period_table, i * kPeriodFields + field);
  }
  GPUFISH_HD static double of_sex(int sex, double female) {
    return sex == 0 ? female : 1.0 - female;
  }

  // Calls recaptured(period, chances) with the chance that a fish of each sex has a mark, and the
  // slope of its log along ln N. It must return the period's recaptures.
  template <class Value, class Real, class Recaptured>
  GPUFISH_HD void follow(int y, const Real& abundance, const Recaptured& recaptured) const {
    Value marks(of_year(y, kFirstMarks));
    double alive = 1.0;
    double removed[2] = {};
    for (int i = static_cast<int>(of_year(y, kFirstPeriod)); i < of_year(y, kEndPeriod); ++i) {
      const double survival = of_period(i, kSurvival);
      Sloped<Real> chances[2] = {};
      for (int sex = 0; sex < sexes; ++sex) {
        const Real unfished = abundance * (alive * of_sex(sex, of_year(y, kStockShare)));
        const Real inverse = 1.0 / (unfished - removed[sex]);
        chances[sex] = {inverse * (marks * of_sex(sex, of_year(y, kMarkShare))),
                        -unfished * inverse};
        removed[sex] += of_sex(sex, of_period(i, kCatchShare)) * of_period(i, kCaught);
        removed[sex] *= survival;
      }
      marks = (marks - recaptured(i, chances)) * survival - of_period(i, kLost);
      alive *= survival;
    }
  }

  // And its slope along ln N. It is NaN where a chance is not between 0 and 1.
  template <class Real, class Value>
  GPUFISH_HD Sloped<Real> year_loss(int y, const Real& log_abundance, const Value* data) const {
    Sloped<Real> loss{};
    follow<Value>(y, exp(log_abundance), [&](int i, const Sloped<Real>* chances) {
      const Value unmarked = of_period(i, kExamined) - data[i];
      for (int sex = 0; sex < sexes; ++sex) {
        const double share = of_sex(sex, of_period(i, kCatchShare));
        const Real& chance = chances[sex].value;
        loss.value -= share * (data[i] * log(chance) + unmarked * log(1.0 - chance));
        loss.slope -= share * chances[sex].slope * (data[i] - unmarked * chance / (1.0 - chance));
      }
      return data[i];
    });
    return loss;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, 1> evaluate(const Team& team, const Real* par, const Value* data,
                                     const Work<Real>& /*work*/, Real* by) const {
    return {{team.template sum<Real>(
        years, [&](int y) { return charge(year_loss(y, par[y], data), by[y]); })}};
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*data*/,
                         const Work<Real>& /*work*/, Real* results) const {
    team.for_each(years, [&](int y) { results[y] = exp(par[y]); });
  }

  GPUFISH_HD double marked_share(int i, const Sloped<double>* chances) const {
    double share = 0.0;
    for (int sex = 0; sex < sexes; ++sex)
      share += of_sex(sex, of_period(i, kCatchShare)) * chances[sex].value;
    return share;
  }

  // By the gaps between marked fish, so that it costs one draw for each.
  GPUFISH_HD static double draw_binomial(RandomStream stream, double trials, double chance) {
    if (!(chance > 0.0)) return 0.0;
    if (chance >= 1.0) return trials;
    const double scale = 1.0 / std::log1p(-chance);
    double tried = 0.0;
    double successes = -1.0;
    while (tried <= trials) {
      tried += 1.0 + floor(scale * log(stream.uniform()));
      successes += 1.0;
    }
    return successes;
  }

  // `truth` is each year's abundance, and then each period's share of marked fish, or NaN to take
  // that from the model.
  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* data) const {
    team.for_each(years, [&](int y) {
      follow<double>(y, truth[y], [&](int i, const Sloped<double>* chances) {
        const double share = truth[years + i] >= 0.0 ? truth[years + i] : marked_share(i, chances);
        return data[i] = draw_binomial(RandomStream(key, i), of_period(i, kExamined), share);
      });
    });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::petersen
