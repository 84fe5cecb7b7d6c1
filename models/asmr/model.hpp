// ASMR-1, -2 and -3 as the back ends see them. docs/asmr.md has the equations.
#pragma once

#include <type_traits>

#include "models/asmr/collapsed.hpp"
#include "models/asmr/objective.hpp"
#include "models/asmr/parametric.hpp"
#include "models/asmr/report.hpp"

namespace gpufish::asmr {

struct Model : Structure {
  bool for_search = false;

  GPUFISH_HD int scratch_size() const { return objective_scratch_size(*this); }

  template <class Team, class Real, class Value>
  GPUFISH_HD Real objective(const Team& team, const Real* parameters, const Value* data,
                            Real* scratch, Real* gradient) const {
    const Arena<Real> arena(scratch);
    if (for_search && collapses(*this))
      return collapsed_objective(team, *this, parameters, data, arena, gradient);
    const auto with = [&](const auto& counts) {
      using Counts = std::remove_cvref_t<decltype(counts)>;
      if (has_vulnerability()) {
        return Objective<true, Team, Real, Value, Counts>(team, *this, counts, parameters, data,
                                                          arena)
            .evaluate(gradient);
      }
      return Objective<false, Team, Real, Value, Counts>(team, *this, counts, parameters, data,
                                                         arena)
          .evaluate(gradient);
    };
    if (!negative_binomial) return with(PoissonCounts<Real>{});
    return with(NegativeBinomialCounts<Real>(parameters[dispersion()], as_published, for_search));
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void report(const Team& team, const Real* parameters, const Value* data, Real* scratch,
                         Real* outputs) const {
    report_outputs(team, *this, parameters, data, Arena<Real>(scratch), outputs);
  }

  template <class Team>
  GPUFISH_HD void simulate(const Team& team, const double* truth, const StreamKey& key,
                           double* data) const {
    draw_tables(team, *this, truth, key, data);
  }
};

}  // namespace gpufish::asmr
