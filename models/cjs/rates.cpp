#include "models/cjs/rates.hpp"

#include <algorithm>

namespace gpufish::cjs {
namespace {

// A chance at one of these is within about 0.0001 of 0 or 1.
constexpr double kLargestLogit = 9.0;
constexpr double kLargestLogHazard = 2.2;

Real effect(Model& model, const std::string& name, const std::string& index) {
  return model.parameter({{name, index, false, -30.0, 30.0}, 0.0, 0.5});
}

void add_deviations(Model& model, const Data& data, const std::string& rate, Predictor& predictor) {
  const Real sd = exp(model.parameter(log_sd_named("log_" + rate + "_sd", 0.3)));
  for (int y = 0; y < std::ssize(predictor.by_year); ++y) {
    std::optional<Real>& level = predictor.by_year[y];
    if (!level) continue;
    const Real deviation =
        model.parameter({.name = rate + "_dev", .index = data.year_name(y), .random = true});
    model.loss("nll_" + rate + "_dev") += Normal{0.0, sd}.loss(deviation);
    *level += deviation;
  }
  predictor.sd = sd;
}

void add_effects(Model& model, const Data& data, const Effects& effects, const std::string& name,
                 int size_terms, Predictor& predictor) {
  predictor.by_group.resize(data.groups);
  for (int group = 1; effects.group && group < data.groups; ++group)
    predictor.by_group[group] = effect(model, name + "_by_group", std::to_string(group + 1));
  for (int power = 1; effects.size && power <= size_terms; ++power)
    predictor.by_size.push_back(effect(model, name + "_by_size", std::to_string(power)));
  for (const std::string& covariate : effects.covariates) {
    const Real slope = effect(model, name + "_by_covariate", covariate);
    for (std::size_t y = 0; y < predictor.by_year.size(); ++y) {
      if (auto& level = predictor.by_year[y]) *level += slope * data.covariates.at(covariate)[y];
    }
  }
}

Predictor log_hazard_of(Model& model, const Data& data, const Effects& effects) {
  Predictor predictor;
  Real level;
  for (int y = 0; y + 1 < data.year_count(); ++y) {
    // One rate spans the years in which nothing was caught.
    if (y == 0 || (effects.year && data.years[y].caught > 0.0)) {
      level = model.parameter({{"log_hazard", effects.year ? data.year_name(y) : "", false,
                                -kLargestLogit, kLargestLogHazard},
                               -0.7,
                               0.5});
    }
    predictor.by_year.emplace_back(level);
  }
  add_effects(model, data, effects, "hazard", 1, predictor);
  if (effects.random) add_deviations(model, data, "survival", predictor);
  return predictor;
}

Predictor logit_capture_of(Model& model, const Data& data, const Form& form) {
  const auto declared = [&](const std::string& index) {
    return model.parameter(
        {{"logit_capture", index, false, -kLargestLogit, kLargestLogit}, -0.5, 0.5});
  };
  Predictor predictor;
  Real level = form.capture.year ? 0.0 : declared("");
  for (int y = 0; y < data.year_count(); ++y) {
    std::optional<Real>& own = predictor.by_year.emplace_back();
    if ((form.capture.year ? data.years[y].recaptured : data.years[y].caught) == 0.0) continue;
    if (form.confounds_last_year() && y + 1 == data.year_count()) {
      // The last survival stands for the product. Other effects need a likely level to act on.
      if (!form.survival.any_but_year() && !form.capture.any_but_year()) level = 4 * kLargestLogit;
    } else if (form.capture.year) {
      level = declared(data.year_name(y));
    }
    own = level;
  }
  add_effects(model, data, form.capture, "capture", 2, predictor);
  if (form.capture.random) add_deviations(model, data, "capture", predictor);
  return predictor;
}

}  // namespace

Real Predictor::effect_of(int group, double log_size) const {
  Real total;
  for (auto factor = by_size.rbegin(); factor != by_size.rend(); ++factor)
    total = (total + *factor) * log_size;
  return total + by_group[group];
}

Rates::Rates(Model& model, const Data& data, const Form& form)
    : data_(data),
      form_(form),
      log_hazard_(log_hazard_of(model, data, form.survival)),
      logit_capture_(logit_capture_of(model, data, form)) {
  if (!form.capture.fish) return;
  // Five-point Gauss-Hermite quadrature of a normal effect.
  const Real sd = model.parameter({{"capture_by_fish", "", true, 0.001, 3.0}, 0.4, 0.2});
  by_kind_ = Vector{-2.856970013873, -1.355626179974, 0.0, 1.355626179974, 2.856970013873} * sd;
  shares_ = {0.011257411328, 0.222075922006, 8.0 / 15.0, 0.222075922006, 0.011257411328};
}

Real Rates::survival(int year, int group, double length) const {
  return exp(-exp(log_hazard_.by_year[year].value_or(0.0) +
                  log_hazard_.effect_of(group, std::log(length / data_.median_length))));
}

Real Rates::capture(int year, int group, double length, std::optional<int> kind) const {
  const std::optional<Real>& level = logit_capture_.by_year[year];
  if (!level) return 0.0;
  const double informed = std::max(length, data_.lengths[data_.smallest_at_large]);
  return logistic(*level + (kind ? by_kind_[*kind] : 0.0) +
                  logit_capture_.effect_of(group, std::log(informed / data_.median_length)));
}

bool Rates::knows_survival(int year) const {
  return !form_.confounds_last_year() ||
         std::any_of(data_.years.begin() + year + 1, data_.years.end() - 1,
                     [](const Year& later) { return later.caught > 0.0; });
}

bool Rates::knows_capture(int year) const {
  return logit_capture_.by_year[year] &&
         !(form_.confounds_last_year() && year + 1 == data_.year_count());
}

}  // namespace gpufish::cjs
