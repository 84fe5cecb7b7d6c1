#include "host/families/asmr/predictions.hpp"

#include <algorithm>

namespace gpufish::asmr {

Stock stock_at(const Structure& shape, std::span<const double> data,
               std::span<const double> parameters) {
  Model model = Model::at(parameters, {});
  return equations(model, shape, data);
}

Table residuals_of(const Structure& shape, const Stock& stock) {
  Table table({"series", "year", "age", "tag_year", "observed", "predicted", "residual",
               "capture_probability"});
  const NegativeBinomial counts(0.0, stock.par.dispersion);
  for (int t = 0; t < shape.years; ++t) {
    for (int a = 0; a < shape.ages; ++a) {
      const auto add = [&](std::string_view series, double tag_year, int place) {
        const double observed = stock.counts[place].value();
        const double mean = stock.expected[place].value();
        if (observed == 0.0 && mean == 0.0) return;
        table.row(series, shape.first_year + t, shape.first_age + a, tag_year, observed, mean,
                  (observed - mean) / std::sqrt(counts.with_mean(mean).variance().value()),
                  shape.is_unknown(t, a) ? kMissing : capture_probability(stock, t, a));
      };
      add("marks", kMissing, shape.marks(t, a));
      if (!shape.by_cohort) add("recaptures", kMissing, shape.recaptures(t, a));
      for (int tagged = t - std::min(t, a); shape.by_cohort && tagged < t; ++tagged)
        add("recaptures", shape.first_year + tagged, shape.recaptures(tagged, t, a));
    }
  }
  return table;
}

TagCohorts tag_cohorts_at(Structure shape, std::span<const double> counts,
                          std::span<const double> parameters) {
  shape.by_cohort = true;
  const Stock stock = stock_at(shape, counts.first(shape.data_size()), parameters);
  TagCohorts cohorts(shape.first_year, shape.years);
  for (int t = 0; t < shape.years; ++t) {
    for (int tagged = 0; tagged < t; ++tagged) {
      for (int a = t - tagged; a < shape.ages; ++a) {
        const int place = shape.recaptures(tagged, t, a);
        cohorts.add(tagged, t, counts[place], stock.expected[place].value());
      }
    }
  }
  return cohorts;
}

}  // namespace gpufish::asmr
