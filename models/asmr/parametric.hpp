// Tables drawn from a fitted ASMR. Recaptures are drawn given the drawn marks, as the likelihood
// has them, so no table can recapture a fish that it never marked.
#pragma once

#include "models/asmr/structure.hpp"
#include "models/core/variates.hpp"

namespace gpufish::asmr {

// Positions in the description of a fit that the draws start from.
struct TruthLayout : Grid {
  GPUFISH_HD int unmarked(int t, int a) const { return cell(t, a); }
  GPUFISH_HD int capture_probability(int t, int a) const { return cells() + cell(t, a); }
  GPUFISH_HD int survivorship(int a) const { return 2 * cells() + a; }
  GPUFISH_HD int dispersion() const { return survivorship(ages); }
  GPUFISH_HD int size() const { return dispersion() + 1; }
};

template <class Team>
GPUFISH_HD void draw_tables(const Team& team, const Structure& model, const double* truth,
                            const StreamKey& key, double* data) {
  const TruthLayout at{model};
  const auto draw = [&](RandomStream& stream, double mean) {
    return model.negative_binomial ? draw_negative_binomial(stream, mean, truth[at.dispersion()])
                                   : draw_poisson(stream, mean);
  };
  team.for_each(model.data_size(), [&](int i) { data[i] = 0.0; });
  team.for_each(model.cells(), [&](int cell) {
    RandomStream stream(key, cell);
    const int t = cell / model.ages;
    const int a = cell % model.ages;
    data[model.marks(t, a)] =
        draw(stream, truth[at.unmarked(t, a)] * truth[at.capture_probability(t, a)]);
  });
  team.for_each(model.cells(), [&](int cell) {
    RandomStream stream(key, model.cells() + cell);
    const int t = cell / model.ages;
    const int a = cell % model.ages;
    const double chance = truth[at.capture_probability(t, a)] * truth[at.survivorship(a)];
    if (!(chance > 0.0)) return;
    double total = 0.0;
    for (int gap = 1; gap <= t && gap <= a; ++gap) {
      const double mean =
          chance * data[model.marks(t - gap, a - gap)] / truth[at.survivorship(a - gap)];
      total += model.by_cohort ? data[model.recaptures(t - gap, t, a)] = draw(stream, mean) : mean;
    }
    data[model.recaptures(t, a)] = model.by_cohort ? total : draw(stream, total);
  });
}

}  // namespace gpufish::asmr
