#include "models/cjs/report.hpp"

#include <algorithm>

#include "models/releases/totals.hpp"

namespace gpufish::cjs {
namespace {

// Horvitz and Thompson's estimate, with the variance that it would have if each p were known.
struct Caught : Total {
  void add(double caught, const Real& p) {
    if (caught == 0.0) return;
    fish += caught / p;
    variance += caught * (1.0 - p) / square(p);
  }
};

template <class Rate, class IsKnown>
void report_rate(Model& model, const Data& data, const Effects& effects, const std::string& name,
                 int years, const Rate& rate, const IsKnown& is_known) {
  std::vector<int> known;
  for (int y = 0; y < years; ++y) {
    if (is_known(y)) known.push_back(y);
  }
  if (known.empty()) return;
  const bool varies = effects.year || effects.random || !effects.covariates.empty();
  if (!varies) known.resize(1);
  for (int group = 0; group < (effects.group ? data.groups : 1); ++group) {
    const std::string own = effects.group ? name + "_group" + std::to_string(group + 1) : name;
    for (const int y : known) {
      model.output(probability_named(own, varies ? data.year_name(y) : ""),
                   rate(y, group, data.median_length));
    }
  }
  for (int size = 0; effects.size && size < data.sizes(); ++size) {
    Vector by_year;
    for (const int y : known) by_year.push_back(rate(y, 0, data.lengths[size]));
    model.output(
        probability_named(name + "_at_length", std::to_string(std::lround(data.lengths[size]))),
        mean(by_year));
  }
}

}  // namespace

void report_abundance(Model& model, const Data& data, const Form& form, const Rates& rates,
                      const std::vector<Vector>& kinds) {
  std::vector<Caught> all(data.year_count());
  std::vector<Caught> adults(data.year_count());
  for (std::size_t c = 0; c < kinds.size(); ++c) {
    const Cohort& cohort = data.cohorts[c];
    if (!rates.knows_capture(cohort.year)) continue;
    const Real p = 1.0 / dot(kinds[c], tabulated(static_cast<int>(kinds[c].size()), [&](int kind) {
                               return 1.0 / rates.capture(cohort.year, cohort.group,
                                                          data.lengths[cohort.size], kind);
                             }));
    all[cohort.year].add(cohort.caught, p);
    adults[cohort.year].add(cohort.adults, p);
  }
  double recaptures = 0.0;
  for (const Year& year : data.years) recaptures += year.recaptured;
  std::vector<Total> jolly;
  Vector errors;
  for (int y = 0; y < data.year_count(); ++y) {
    const Year& year = data.years[y];
    const double behind_p = std::max(1.0, form.capture.year ? year.recaptured : recaptures);
    all[y].allow_for_share_in_p(year.recaptured / behind_p);
    adults[y].allow_for_share_in_p(year.recaptured_adults / behind_p);
    jolly.push_back(std::isnan(year.jolly_se)
                        ? Total{}
                        : Total{year.jolly_abundance, year.jolly_se * year.jolly_se});
    const bool has_total = !all[y].fish.is_zero() || !jolly[y].fish.is_zero();
    errors.push_back(has_total ? catch_error(model, data.year_name(y)) : 0.0);
  }
  const auto report = [&](const char* name, const auto& totals) {
    for (int y = 0; y < data.year_count(); ++y) {
      if (totals[y].fish.is_zero()) continue;
      model.output(
          {.name = name, .index = data.year_name(y), .count = FishCount::kWhole},
          data.years[y].has_whole_catch ? totals[y].with_error(errors[y]) : Real(kMissing));
    }
  };
  report("adults", adults);
  report("abundance", all);
  report("jolly_abundance", jolly);
}

void report_rates(Model& model, const Data& data, const Form& form, const Rates& rates) {
  report_rate(
      model, data, form.survival, "survival", data.year_count() - 1,
      [&](int y, int group, double length) { return rates.survival(y, group, length); },
      [&](int y) { return rates.knows_survival(y); });
  report_rate(
      model, data, form.capture, "capture_probability", data.year_count(),
      [&](int y, int group, double length) { return rates.capture(y, group, length); },
      [&](int y) { return rates.knows_capture(y); });
  if (form.survival.random) model.output(spread_named("survival_sd"), rates.survival_sd());
  if (form.capture.random) model.output(spread_named("capture_sd"), rates.capture_sd());
}

}  // namespace gpufish::cjs
