// Reference points, from the fishing pattern of the last year.
#pragma once

#include "models/sca/stock.hpp"

namespace gpufish::sca {

// Each fishery has its last year's selectivity and weights, and a given f.
struct FishingPattern {
  FishingPattern(const Data& data, const Stock& stock, Reals f);

  Real total_f;
  // By age.
  Vector mortality;
  Vector yield_weights;  // that times the weight in the catch
};

// Each fishery's F in a year, averaged over ages.
Vector mean_fishing(const Stock& stock, int y);

// Those as shares, in the last year that had a catch.
Vector latest_shares(const Data& data, const Stock& stock);

// The stock after long fishing at one level, with the first year's M. The fisheries share that
// level as they did in the last year that had a catch.
class SteadyStock {
 public:
  template <class Number>
  struct State {
    Number yield;
    Number ssb;
  };

  SteadyStock(const Data& data, const Stock& stock);

  template <class Number>
  State<Number> at(const Number& level) const {
    const auto stages = life.stages(level);
    Number caught(0.0);
    for (std::size_t a = 0; a < stages.size(); ++a) {
      caught +=
          stages[a].alive * ((1.0 - stages[a].survival) / stages[a].z) * pattern.yield_weights[a];
    }
    const Number phi = life.spawners(stages);
    const Number recruits = curve_.steady_recruits(phi);
    return {recruits * level * caught, recruits * phi};
  }
  Real f_msy() const;

  FishingPattern pattern;
  at_age::PerRecruit life;

 private:
  StockRecruit curve_;
};

// Those of the years that are fitted to the curve.
Vector usual_recruits(const Data& data, const Controls& controls, const Stock& stock);
// Unfished spawners, at their mean.
Real b100(const Data& data, const Controls& controls, const Stock& stock);

void report_references(Model& model, const Data& data, const Controls& controls,
                       const Stock& stock);

// Spawning biomass two years after the last, with this rate of fishing on every age in both.
Real next_ssb(const Stock& stock, const Real& rate);

}  // namespace gpufish::sca
