#include "models/integrated/biology.hpp"

#include <numbers>
#include <numeric>

#include "models/integrated/priors.hpp"

namespace gpufish::integrated {
namespace {

Real rate(Model& model, const char* name, double start, double scale, double prior_sd) {
  const Real x =
      model.parameter({{name, "", true, start / 50.0, start * 50.0}, start, scale * start});
  penalise(model, log(x), std::log(start), prior_sd);
  return x;
}

Real chance_of(Model& model, const std::string& name, const Chance& chance) {
  if (!chance.estimated) return chance.value;
  return logistic(normal_parameter(model, "logit_" + name, "", -3.0, 2.0));
}

Real first_length_of(Model& model, const Data& data, const Form& form, const Biology& biology) {
  if (form.growth_t0)
    return biology.asymptote *
           (1.0 - exp(-biology.growth_rate * (*data.first_age - *form.growth_t0)));
  const Pilot& pilot = data.pilot;
  const double years_growth = (pilot.linf - pilot.first_length) * -std::expm1(-pilot.growth_k);
  const double centre = std::log(pilot.first_length);
  const double sd = std::min(0.3, 0.5 * years_growth / pilot.first_length);
  // Its scale is wide, as each way of putting ages on the modes of length is an optimum.
  const Real x = model.parameter({{"log_first_length", "", false}, centre, sd});
  penalise(model, x, centre, sd);
  return exp(x);
}

// Ford and Walford's line, of one year's length on the last, over the ages as far as fish reach
// them.
void set_nearest_curve(const Data& data, Biology& biology) {
  std::vector<double> weights =
      tabulated(data.ages, [&](int a) { return std::exp(-data.pilot.mortality * a); });
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  const Vector lengths = tabulated(data.ages + 1, [&](int a) { return biology.length_after(a); });
  const Reals before = Reals(lengths).first(data.ages);
  const Reals after = Reals(lengths).last(data.ages);
  const Real mean = dot(before, weights);
  const Vector spread =
      tabulated(data.ages, [&](int a) { return weights[a] * (before[a] - mean); });
  const Real slope = dot(spread, after) / dot(spread, before);
  biology.growth_k = -log(slope);
  biology.linf = (dot(after, weights) - slope * mean) / (1.0 - slope);
  biology.log_linf = log(biology.linf);
}

}  // namespace

Biology::Biology(Model& model, const Data& data, const Form& form) {
  const Pilot& pilot = data.pilot;
  asymptote = rate(model, "asymptote", pilot.linf, 0.05, 0.5);
  growth_rate = rate(model, "growth_rate", pilot.growth_k, 0.1, 1.5);
  late_growth = pilot.growth_k * normal_parameter(model, "late_growth", "", 0.0, 0.03);
  first_length = first_length_of(model, data, form, *this);
  set_nearest_curve(data, *this);
  mortality_error = model_error(model, "mortality", 0.04);
  mortality = rate(model, "mortality", pilot.mortality, 0.2, 1.5) / mortality_error;
  mortality_power = normal_parameter(model, "mortality_power", "", 1.0, 0.3);
  stature_variance = square(rate(model, "length_cv", 0.09, 0.2, 0.5));
  age_sd = 0.5 * logistic(normal_parameter(model, "logit_age_sd", "", 0.0, 1.5));
  growth_variance = lognormal_parameter(model, "growth_variance", 0.001 * pilot.linf, 2.0);
  measurement_variance = square(
      data.knows_measurement_sd ? pilot.measurement_sd
                                : rate(model, "measurement_sd", pilot.measurement_sd, 0.2, 1.0));

  mortality_factor = covariate_effects(model, "mortality", form.mortality, data.years() - 1);
  for (int y = 0; y + 1 < data.years(); ++y) {
    if (form.mortality.deviates) {
      mortality_factor[y] += deviation(model, "mortality", data.year_name(y), form.mortality.sd);
    }
    mortality_factor[y] = exp(mortality_factor[y]);
  }
  tag_retention = 1.0 - chance_of(model, "tag_loss", form.tag_loss);
  handling_survival = 1.0 - chance_of(model, "handling_death", form.handling_death);
}

std::vector<Age> ages_of(const Biology& biology, const Data& data) {
  const Real& power = biology.mortality_power;
  // The mean of a convex hazard is above that of the mean fish.
  const Real convexity = 1.0 + 0.5 * power * (power + 1.0) * biology.stature_variance;
  // Nothing shows the hazard of fish too small to tag, so it stops rising. Otherwise a vast cohort
  // could hide there, and be gone a year later.
  const double log_smallest = std::log(0.8 * data.edges[0]);
  Real stature = 1.0;
  Real survivorship = 1.0;
  std::vector<Age> ages;
  for (int a = 0; a < data.ages; ++a) {
    const bool is_plus = a + 1 == data.ages;
    // Half of the plus group is older than this.
    const Real years = is_plus ? a + std::numbers::ln2 / (ages.back().hazard + 0.02) - 0.5 : a;
    Age age{stature, biology.length_after(years), biology.asymptote_after(years)};
    age.length = stature * age.usual_length;
    age.variance =
        biology.stature_variance * square(age.usual_length) +
        square(biology.age_sd * biology.growth_rate * (age.usual_asymptote - age.usual_length)) +
        biology.measurement_variance;
    age.hazard =
        biology.hazard(log_smallest + softplus(16.0 * (log(age.length) - log_smallest)) / 16.0) *
        convexity;
    age.survivorship = is_plus ? survivorship / (1.0 - exp(-age.hazard)) : survivorship;
    ages.push_back(age);

    survivorship *= exp(-age.hazard);
    stature += biology.stature_variance * power * age.hazard / stature;
  }
  return ages;
}

Array<> key_of(const std::vector<Age>& ages, const Data& data) {
  Array<> key(data.ages, data.sizes());
  for (int a = 0; a < data.ages; ++a) {
    for (int size = 0; size < data.sizes(); ++size) {
      const Real sd = sqrt(ages[a].variance + class_variance(data, size));
      // The floor lets a stray fish be of some age.
      key(a, size) =
          data.width(size) / sd *
          (exp(-0.5 * square((data.middle(size) - ages[a].length) / sd) - kHalfLogTwoPi) + 1e-6);
    }
  }
  return key;
}

Vector covariate_effects(Model& model, const std::string& name, const Yearly& yearly, int years) {
  Vector effects(years);
  for (const auto& [covariate, values] : yearly.covariates) {
    const Real slope = normal_parameter(model, name + "_by_covariate", covariate, 0.0, 3.0);
    for (int y = 0; y < years; ++y) effects[y] += slope * values[y];
  }
  return effects;
}

}  // namespace gpufish::integrated
