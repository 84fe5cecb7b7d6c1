#include "host/models/asmr/predictions.hpp"

#include "models/asmr/parametric.hpp"

namespace gpufish::asmr {

void for_each_cell(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters,
                   const std::function<void(const PlainPopulation&, int, int, double)>& visit) {
  std::vector<double> scratch(PlainPopulation::scratch_size(model));
  Arena<double> arena(scratch.data());
  const SerialTeam team;
  PlainPopulation fish(team, model, parameters.data(), data.data(), arena);
  fish.back_calculate();
  for (int t = 0; t < model.years; ++t) {
    const YearCapture<double> year = fish.year_capture(t);
    for (int a = 0; a < model.ages; ++a) {
      visit(fish, t, a, fish.capture_probability(year, t, a));
      fish.advance_marked(t, a);
    }
  }
}

std::vector<double> truth_of(const Structure& model, std::span<const double> data,
                             std::span<const double> parameters) {
  const TruthLayout at{model};
  std::vector<double> truth(at.size());
  for_each_cell(model, data, parameters, [&](const PlainPopulation& fish, int t, int a, double p) {
    truth[at.expected_marks(t, a)] = fish.unmarked(t, a) * p;
    truth[at.capture_probability(t, a)] = p;
    truth[at.survival(a)] = fish.survival(a);
  });
  if (model.negative_binomial) truth[at.dispersion()] = parameters[model.dispersion()];
  return truth;
}

Table residuals_of(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters, int first_year) {
  Table table({"series", "year", "age", "tag_year", "observed", "predicted", "residual",
               "capture_probability"});
  const double dispersion = model.negative_binomial ? parameters[model.dispersion()] : kInfinity;
  for_each_cell(model, data, parameters, [&](const PlainPopulation& fish, int t, int a, double p) {
    const bool rests_on_stand_in =
        model.variant == Variant::kAsmr3 && !model.as_published && t + 1 == model.years && a == 0;
    const auto add = [&](std::string_view series, double tag_year, double observed, double mean) {
      if (observed == 0.0 && mean == 0.0) return;
      table.row(series, first_year + t, model.first_age + a, tag_year, observed, mean,
                (observed - mean) / std::sqrt(mean + mean * mean / dispersion),
                rests_on_stand_in ? kMissing : p);
    };
    add("marks", kMissing, fish.marks(t, a), fish.unmarked(t, a) * p);
    if (!model.by_cohort)
      return add("recaptures", kMissing, fish.recaptures(t, a), fish.marked(t, a) * p);
    fish.for_each_tag_cohort(t, a, [&](int tagged, double seen, double alive, double /*hazard*/) {
      add("recaptures", first_year + tagged, seen, alive * p);
    });
  });
  return table;
}

}  // namespace gpufish::asmr
