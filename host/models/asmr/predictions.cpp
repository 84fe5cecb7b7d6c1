#include "host/models/asmr/predictions.hpp"

#include <algorithm>

#include "host/models/asmr/tables.hpp"
#include "models/asmr/cohorts.hpp"
#include "models/asmr/parametric.hpp"

namespace gpufish::asmr {
namespace {

using PlainCohorts = Cohorts<SerialTeam, double, double>;

// Calls visit(fish, t, a, chance) for every cell, year by year; the chance is p S.
template <class Visit>
void for_each_cell(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters, const Visit& visit) {
  std::vector<double> scratch(PlainCohorts::scratch_size(model));
  Arena<double> arena(scratch.data());
  const SerialTeam team;
  PlainCohorts fish(team, model, parameters.data(), data.data(), arena);
  fish.size_cohorts();
  fish.begin_years();
  for (int t = 0; t < model.years; ++t) {
    const auto year = model.has_vulnerability() ? fish.year_capture(t) : YearCapture<double>{};
    for (int a = 0; a < model.ages; ++a) {
      visit(fish, t, a,
            model.has_vulnerability() ? fish.shared_chance(year, t, a) : fish.own_chance(t, a));
      fish.add_marks(t, a);
    }
  }
}

}  // namespace

std::vector<double> truth_of(const Structure& model, std::span<const double> data,
                             std::span<const double> parameters) {
  const TruthLayout at{model};
  std::vector<double> truth(at.size());
  for_each_cell(
      model, data, parameters, [&](const PlainCohorts& fish, int t, int a, double chance) {
        truth[at.unmarked(t, a)] = fish.unmarked(model.cohort(t, a)) * fish.survivorship(a);
        truth[at.capture_probability(t, a)] = chance / fish.survivorship(a);
        truth[at.survivorship(a)] = fish.survivorship(a);
      });
  if (model.has_removals)
    std::ranges::copy(shares_removed(model, data), &truth[at.share_removed(0, 0)]);
  if (model.negative_binomial) truth[at.dispersion()] = parameters[model.dispersion()];
  return truth;
}

Table residuals_of(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters, int first_year) {
  Table table({"series", "year", "age", "tag_year", "observed", "predicted", "residual",
               "capture_probability"});
  const double dispersion = model.negative_binomial ? parameters[model.dispersion()] : kInfinity;
  for_each_cell(
      model, data, parameters, [&](const PlainCohorts& fish, int t, int a, double chance) {
        const bool rests_on_stand_in = model.variant == Variant::kAsmr3 && !model.as_published &&
                                       t + 1 == model.years && a == 0;
        const auto add = [&](std::string_view series, double tag_year, double observed,
                             double pool) {
          const double mean = pool * chance;
          if (observed == 0.0 && mean == 0.0) return;
          table.row(series, first_year + t, model.first_age + a, tag_year, observed, mean,
                    (observed - mean) / std::sqrt(mean + mean * mean / dispersion),
                    rests_on_stand_in ? kMissing : chance / fish.survivorship(a));
        };
        const int c = model.cohort(t, a);
        add("marks", kMissing, fish.marks(t, a), fish.unmarked(c));
        if (!model.by_cohort)
          return add("recaptures", kMissing, fish.recaptures(t, a), fish.marked(t, a));
        for (int gap = std::min(t, a); gap > 0; --gap) {
          add("recaptures", first_year + t - gap, fish.recaptures(t - gap, t, a),
              fish.tagged_before(gap, t, a).number);
        }
      });
  return table;
}

}  // namespace gpufish::asmr
