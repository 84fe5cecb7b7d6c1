// Tables drawn from a fitted ASMR. Recaptures are drawn given the drawn marks, as the likelihood
// has them, so no table can recapture a fish that it never marked.
#pragma once

#include "models/asmr/removals.hpp"
#include "models/asmr/structure.hpp"
#include "models/core/variates.hpp"

namespace gpufish::asmr {

// Positions in the description of a fit that the draws start from.
struct TruthLayout : Grid {
  GPUFISH_HD int unmarked(int t, int a) const { return cell(t, a); }
  GPUFISH_HD int capture_probability(int t, int a) const { return cells() + cell(t, a); }
  GPUFISH_HD int survivorship(int a) const { return 2 * cells() + a; }
  GPUFISH_HD int dispersion() const { return survivorship(ages); }
  // Of a cell's catch; only where there are removals.
  GPUFISH_HD int share_removed(int t, int a) const { return dispersion() + 1 + cell(t, a); }
  GPUFISH_HD int size() const { return share_removed(has_removals ? years : 0, 0); }
};

// A cohort's recaptures and removals, year by year, once its marks have been drawn.
template <class Draw>
GPUFISH_HD void draw_with_removals(const Structure& model, int cohort, const double* truth,
                                   RandomStream stream, const Draw& draw, double* data) {
  const TruthLayout at{model};
  const int shift = cohort - (model.years - 1);  // age minus year
  const int first = shift > 0 ? shift : 0;
  const int end = cohort < model.ages ? cohort + 1 : model.ages;
  // Follows the fish that were marked from one age up to another, all together.
  const auto follow = [&](int from, int to) {
    Recruits<double> marked;
    Recruits<double> removed;
    for (int a = from; a < end; ++a) {
      const int t = a - shift;
      const double survivorship = truth[at.survivorship(a)];
      const double marks = a < to ? data[model.marks(t, a)] : 0.0;
      const double mean = (marked.number - lost_from(marked, removed).number) * survivorship *
                          truth[at.capture_probability(t, a)];
      const double again = mean > 0.0 ? draw(stream, mean) : 0.0;
      double gone = 0.0;
      for (std::int64_t i = 0; static_cast<double>(i) < marks + again; ++i)
        gone += stream.uniform() < truth[at.share_removed(t, a)] ? 1.0 : 0.0;
      marked.add(marks, 1.0 / survivorship, 0.0);
      removed.add(gone, 1.0 / survivorship, 0.0);
      data[model.recaptures(t, a)] += again;
      data[model.removals(t, a)] += gone;
      if (model.by_cohort && a > from) data[model.recaptures(from - shift, t, a)] = again;
      if (model.by_cohort) data[model.removals(from - shift, t, a)] = gone;
    }
  };
  if (!model.by_cohort) follow(first, end);
  for (int a = first; model.by_cohort && a < end; ++a) follow(a, a + 1);
}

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
  team.for_each(model.has_removals ? model.cohorts() : 0, [&](int c) {
    draw_with_removals(model, c, truth, RandomStream(key, model.cells() + c), draw, data);
  });
  team.for_each(model.has_removals ? 0 : model.cells(), [&](int cell) {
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
