// What a projection is asked, and the pieces that every age-structured model's has in common.
#pragma once

#include "models/tape/functions.hpp"
#include "models/tape/model.hpp"

namespace gpufish::at_age {

// A catch that would take a higher level of fishing is not caught in full.
inline constexpr double kHighestProjectedLevel = 5.0;

// A rate of fishing or a spawning biomass, as a user names one.
struct Benchmark {
  enum class Kind {
    kValue,
    kShare,  // of the unfished spawners, as F40 and B40
    kMsy,
    kShareOfB0,  // the unfished spawners of the stock-recruit curve
  };
  Kind kind = Kind::kValue;
  double value = 0.0;
  std::string name;  // as it was given
};

// A way to set each year's fishing.
struct Rule {
  enum class Kind {
    kRate,
    kCatch,
    kSloped,  // the rate above the trigger, which falls in a line to 0 at the limit
    kIndex,   // a catch in proportion to an index
    kOwn,     // the user's function
  };
  Kind kind = Kind::kRate;
  std::string name;  // as it was given
  Benchmark amount;  // a rate or a catch
  Benchmark trigger;
  Benchmark limit;
  std::string index;
};

// What future recruits lie about: the stock-recruit curve, or the past mean that is behind B40.
enum class Recruits { kCurve, kMean };

struct ProjectionPlan {
  int years = 0;
  // The options that follow the model's own. Each holds for all years.
  std::vector<Benchmark> rates;
  std::vector<double> catches;
  Benchmark reference{Benchmark::Kind::kShare, 0.4, "B40"};  // of spawning biomass
  // Whether recruits will be drawn, rather than held at their deviations of 0.
  bool drawn = false;
  std::vector<Rule> rules;            // more options, after the catches
  std::vector<double> first_catches;  // of the years before any option begins
  Recruits recruits = Recruits::kCurve;
  double correlation = 0.0;  // of one year's log recruits with the next
  double steepness = 1.0;    // below 1, mean recruits fall with the spawners

  // The rates, the catches and then the rules.
  std::vector<Rule> all_rules() const;
};

// The level of fishing in a year, given the catch that any level would take.
using HarvestRule = std::function<Real(const Function& catch_at)>;

inline HarvestRule at_level(const Real& level) {
  return [level](const Function&) { return level; };
}

inline HarvestRule for_catch(double wanted) {
  if (wanted == 0.0) return at_level(0.0);
  return [wanted](const Function& catch_at) {
    const auto left = [&](const Real& level) { return wanted - catch_at(level); };
    return select(left(kHighestProjectedLevel) > 0.0, kHighestProjectedLevel,
                  falling_root(left, 0.0, kHighestProjectedLevel));
  };
}

// The plan's rates and catches, for a model that has no Outlook. `level_of` finds a named rate.
inline std::vector<HarvestRule> given_rules(const ProjectionPlan& plan,
                                            const std::function<Real(const Benchmark&)>& level_of) {
  std::vector<HarvestRule> rules;
  for (const Benchmark& rate : plan.rates)
    rules.push_back(at_level(rate.kind == Benchmark::Kind::kValue ? rate.value : level_of(rate)));
  for (const double wanted : plan.catches) rules.push_back(for_catch(wanted));
  return rules;
}

// Standard normal, one for each year. They must be the last parameters.
inline Vector future_deviations(Model& model, int first_year, int years) {
  return model.parameters({{"future_recruits", "", false}}, numbered(first_year, years));
}

// One option's future, by year.
struct Trajectory {
  Vector catches;
  Vector ssb;
  Vector f;
};

// A projection's outputs are these for each option, in this order, and then the reference point.
inline void report_trajectory(Model& model, int first_year, const Trajectory& future,
                              const std::array<std::string, 3>& names) {
  const std::vector<std::string> years = numbered(first_year, static_cast<int>(future.f.size()));
  model.outputs({names[0]}, years, future.catches);
  model.outputs({names[1]}, years, future.ssb);
  model.outputs({names[2]}, years, future.f);
}

}  // namespace gpufish::at_age
