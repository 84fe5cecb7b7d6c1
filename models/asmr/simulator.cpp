// Tables drawn from a fitted ASMR. Recaptures are drawn given the drawn marks, as the likelihood
// has them, so no table can recapture a fish that it never marked.
#include "models/asmr/equations.hpp"
#include "models/asmr/removals.hpp"

namespace gpufish::asmr {

void simulate(Model& model, const Structure& shape, const Stock& stock) {
  const auto draw = [&](Stream& stream, const Real& mean) {
    return shape.negative_binomial ? stream.negative_binomial(mean, stock.par.dispersion)
                                   : stream.poisson(mean);
  };
  const std::vector<double> removal = shape.has_removals
                                          ? shares_removed(shape, model.statement().data)
                                          : std::vector<double>(shape.cells());
  Vector drawn(stock.counts.size());
  for (int c = 0; c < shape.cohorts(); ++c) {
    // By the year of tagging, or else all together.
    std::vector<MarkedFish> pools(shape.by_cohort ? shape.years : 1);
    for (int a = shape.youngest(c); a <= shape.oldest(c); ++a) {
      const int t = shape.year_at(c, a);
      Stream for_marks = model.stream(shape.cell(t, a));
      const Real marks = drawn[shape.marks(t, a)] =
          draw(for_marks, stock.expected[shape.marks(t, a)]);
      Stream stream = model.stream(shape.cells() + shape.cell(t, a));
      const int newest = shape.by_cohort ? t : 0;
      for (int tagged = newest; tagged >= 0; --tagged) {
        MarkedFish& pool = pools[tagged];
        const Real again = draw(stream, pool.at_large() * stock.chance(t, a));
        drawn[shape.recaptures(t, a)] += again;
        if (shape.by_cohort && tagged < t) drawn[shape.recaptures(tagged, t, a)] = again;
        const Real joining = tagged == newest ? marks : 0.0;
        pool.marked += joining * stock.inverse_survivorship[a];
        if (!shape.has_removals || pool.marked.is_zero()) continue;
        const Real gone = stream.binomial(joining + again, removal[shape.cell(t, a)]);
        pool.removed += gone * stock.inverse_survivorship[a];
        drawn[shape.removals(t, a)] += gone;
        if (shape.by_cohort) drawn[shape.removals(tagged, t, a)] = gone;
      }
    }
  }
  for (const Datum& count : stock.counts) model.simulate(count, drawn[count.place]);
}

}  // namespace gpufish::asmr
