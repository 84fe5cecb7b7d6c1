// An age-structured stock at the end of a year, with all that carries it into the next. Projections
// take it forward on the tape, where `Number` is Real, and management trials in plain doubles.
#pragma once

#include <algorithm>
#include <cmath>

#include "models/at_age/per_recruit.hpp"
#include "models/at_age/projection.hpp"

namespace gpufish::at_age {

// The level of fishing that takes a catch, or the highest if none does.
double level_taking(double wanted, const std::function<double(double)>& catch_at);
inline Real level_taking(const Real& wanted, const Function& catch_at) {
  return for_catch(wanted.value())(catch_at);
}

// The share of a year that a fish lives to see, at the total rate z.
inline double time_alive(double z) { return -std::expm1(-z) / z; }
inline Real time_alive(const Real& z) { return mean_survival(z, exp(-z)); }

// From the spawning biomass S, ln R = -ln(a / S + b) - c S. That is Beverton and Holt's curve if c
// is 0, Ricker's if b is, and a constant if both a and c are.
template <class Number>
struct RecruitCurve {
  Number a{};
  Number b{};
  Number c{};

  Number log_recruits(const Number& ssb) const { return -log(a / ssb + b) - c * ssb; }
};

// A rule, with the numbers that its names stand for.
template <class Number>
struct Control {
  Rule::Kind kind = Rule::Kind::kRate;
  Number amount{};  // the rate or the catch
  Number trigger{};
  Number limit{};
};

// A class is an age of one sex, and the sexes follow one another.
template <class Number>
struct Outlook {
  using List = std::vector<Number>;

  int ages = 0;
  // By class.
  List fish;  // the survivors; the first age is empty until `recruit`
  List mortality;
  List fishing;                         // at a level of 1
  List yield;                           // that times the weight in the catch
  List fecundity;                       // less the natural deaths before spawning
  double fished_before_spawning = 0.0;  // as a share of the year
  bool loses_plus_group = false;        // as the sablefish agency's projection does

  List spawners;               // of the last years, from the parents of the next recruits on
  RecruitCurve<Number> curve;  // of each sex's recruits
  Number sd{};                 // of log recruits
  bool curve_is_mean = false;  // and not the median
  Number last_deviation{};     // in standard deviations

  std::vector<Control<Number>> controls;  // beside the plan's rules
  Number reference{};
  // For each fishery with a catch: its parameter for a year's fishing, less the log of the level.
  List rate_offsets;

  // The log deviation of the next recruits, from a standard normal draw.
  Number next_deviation(const Number& normal, const ProjectionPlan& plan) {
    const double kept = plan.correlation;
    last_deviation = kept * last_deviation + std::sqrt(1.0 - kept * kept) * normal;
    return sd * (last_deviation - (plan.drawn && curve_is_mean ? 0.5 : 0.0) * sd);
  }

  void recruit(const Number& deviation) {
    const Number young = exp(curve.log_recruits(spawners.front()) + deviation);
    for (std::size_t first = 0; first < fish.size(); first += ages) fish[first] = young;
  }

  Number z(std::size_t c, const Number& level) const { return mortality[c] + level * fishing[c]; }

  Number catch_at(const Number& level) const {
    Number total(0.0);
    for (std::size_t c = 0; c < fish.size(); ++c)
      total += fish[c] * time_alive(z(c, level)) * yield[c];
    return level * total;
  }

  Number level_for(const Number& wanted) const {
    return level_taking(wanted, [this](const Number& level) { return catch_at(level); });
  }

  // A sloped rule goes by last year's spawning biomass.
  Number level_by(const Control<Number>& control) const {
    if (control.kind == Rule::Kind::kCatch) return level_for(control.amount);
    if (control.kind != Rule::Kind::kSloped) return control.amount;
    const Number& ssb = spawners.back();
    const Number share = (ssb - control.limit) / (control.trigger - control.limit);
    return control.amount * select(ssb > control.trigger, Number(1.0),
                                   select(ssb > control.limit, share, Number(0.0)));
  }

  // It returns the year's spawning biomass.
  Number pass_year(const Number& level) {
    Number ssb(0.0);
    List older(fish.size(), Number(0.0));
    for (std::size_t c = 0; c < fish.size(); ++c) {
      ssb += fish[c] * exp(-fished_before_spawning * level * fishing[c]) * fecundity[c];
      const Number survival = exp(-z(c, level));
      if ((c + 1) % ages != 0) {
        older[c + 1] = fish[c] * survival;
      } else {
        older[c] += (loses_plus_group ? older[c] : fish[c]) * survival;
      }
    }
    fish = std::move(older);
    spawners.erase(spawners.begin());
    return spawners.emplace_back(ssb);
  }
};

// The same stock, with each number replaced by `convert` of it. Their order is always the same.
template <class To, class From, class Convert>
Outlook<To> converted(const Outlook<From>& from, const Convert& convert) {
  const auto each = [&](const std::vector<From>& values) {
    return tabulated(static_cast<int>(values.size()),
                     [&](int i) { return To(convert(values[i])); });
  };
  return {from.ages,
          each(from.fish),
          each(from.mortality),
          each(from.fishing),
          each(from.yield),
          each(from.fecundity),
          from.fished_before_spawning,
          from.loses_plus_group,
          each(from.spawners),
          {convert(from.curve.a), convert(from.curve.b), convert(from.curve.c)},
          convert(from.sd),
          from.curve_is_mean,
          convert(from.last_deviation),
          tabulated(static_cast<int>(from.controls.size()),
                    [&](int i) {
                      const Control<From>& own = from.controls[i];
                      return Control<To>{own.kind, convert(own.amount), convert(own.trigger),
                                         convert(own.limit)};
                    }),
          convert(from.reference),
          each(from.rate_offsets)};
}

// What a model makes of a rate's or a biomass's name.
struct Benchmarks {
  std::function<Real(const Benchmark&)> rate;
  std::function<Real(const Benchmark&)> biomass;
};

// From the unfished recruits and spawners per recruit. At a steepness of 1, recruits are constant.
RecruitCurve<Real> beverton_holt(const Real& r0, const Real& phi0, const Real& steepness);

// Their standard deviation, through which no derivative passes.
Real spread_of(Reals values);

// It sets the controls and the reference point, and the last deviation from the last recruits and
// their parents.
void complete(Outlook<Real>& stock, const ProjectionPlan& plan, const Benchmarks& benchmarks,
              const Real& last_recruits, const Real& their_parents);

// A management trial without its feedback, one year for each standard normal draw.
Trajectory project(Outlook<Real> stock, const Control<Real>& control, const ProjectionPlan& plan,
                   Reals normals);

}  // namespace gpufish::at_age
