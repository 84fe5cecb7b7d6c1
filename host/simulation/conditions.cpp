#include "host/simulation/conditions.hpp"

#include <algorithm>
#include <numeric>

#include "host/input/limits.hpp"
#include "models/core/random.hpp"

namespace gpufish {
namespace {

enum Variation : std::uint32_t { kRecruitment, kMortality };

// Keyed on the calendar year, so that designs share their good and bad years.
double year_effect(double log_sd, Variation what, int year, std::uint64_t seed,
                   std::uint32_t replicate) {
  if (log_sd == 0.0) return 1.0;
  return std::exp(
      log_sd * RandomStream({seed, replicate, Purpose::kEnvironment}, 2U * year + what).normal());
}

std::vector<double> yearly(Options& options, std::string_view name, std::vector<double> fallback,
                           Range range, int years) {
  std::vector<double> values = options.numbers(name, std::move(fallback), range);
  if (values.size() == 1) values.resize(years, values[0]);
  if (std::ssize(values) != years) {
    options.refuse(name, "has {} values, expected 1 or {} (one a sampled year)", values.size(),
                   years);
  }
  return values;
}

}  // namespace

Conditions::Conditions(Options& options, const Calendar& calendar,
                       const ConditionDefaults& defaults, double linf)
    : calendar_(calendar),
      mortality_(options.number("true-mortality", defaults.mortality, {0, 5})),
      hazard_(mortality_ * linf / calendar.steps_per_year),
      mortality_sd_(options.number("mortality-sd", 0, {0, 2})),
      capture_cv_(options.number("capture-cv", 0, {0, 10})),
      measurement_sd_(options.number("measurement-sd", defaults.measurement_sd, {0, 1000})),
      tag_loss_(options.number("tag-loss", 0, {0, 1})),
      handling_death_(options.number("handling-death", 0, {0, 1})) {
  read_recruits(options, defaults);
  const int years = calendar_.years - calendar_.first_sampled;
  capture_ = yearly(options, "capture", defaults.capture, {0, 1}, years);
  mortality_factors_.assign(years, 1.0);
  if (options.has("covariate")) read_covariate(options);
  if (options.has("retagged")) {
    retagged_ = options.choice("retagged", "", {"scar", "old-tag"}) == "scar" ? Retagged::kScar
                                                                              : Retagged::kOldTag;
  }
}

void Conditions::read_recruits(Options& options, const ConditionDefaults& defaults) {
  const int all = calendar_.years - calendar_.first_recruited;
  const int sampled = calendar_.years - calendar_.first_sampled;
  recruits_ = options.numbers("recruits", {defaults.recruits}, {0, limits::kFish});
  const auto given = std::ssize(recruits_);
  if (given != 1 && given != sampled && given != all) {
    options.refuse("recruits", "has {} values, expected 1, {} (the sampled years) or {} (from {})",
                   given, sampled, all, calendar_.first_year + calendar_.first_recruited);
  }
  recruits_.insert(recruits_.begin(), all - given, double{recruits_[0]});
  recruit_sd_ = options.number("recruit-sd", defaults.recruit_sd, {0, 3});
  change_ = options.number("recruit-change", 1, {0, 1000});
  change_lasts_ = options.flag("recruit-change-lasts");
  const int last = calendar_.first_year + calendar_.years - 1;
  const auto year = options.integer("recruit-change-year",
                                    calendar_.first_year + calendar_.first_recruited, last);
  if (!year && change_ != 1.0) options.refuse("recruit-change", "needs --recruit-change-year");
  change_year_ = year.value_or(last + 1) - calendar_.first_year;
  if (std::accumulate(recruits_.begin(), recruits_.end(), 0.0) > limits::kFish) {
    options.refuse("recruits", "over {} years this is more than the limit of {} fish", all,
                   limits::kFish);
  }
}

void Conditions::read_covariate(Options& options) {
  const int years = calendar_.years - calendar_.first_sampled;
  const std::string target =
      options.choice("covariate-on", "capture", {"capture", "recruitment", "mortality"});
  const std::vector<double> covariate = yearly(options, "covariate", {}, {-1e6, 1e6}, years);
  const double effect = options.number("covariate-effect", 1, {-100, 100});
  for (int t = 0; t < years; ++t) {
    const double factor = std::exp(std::clamp(effect * covariate[t], -50.0, 50.0));
    if (target == "capture") {
      capture_[t] = capture_[t] * factor / (capture_[t] * factor + 1.0 - capture_[t]);
    } else if (target == "mortality") {
      mortality_factors_[t] = factor;
    } else {
      recruits_[recruits_.size() - years + t] *= factor;
    }
  }
}

void Conditions::apply(WorldStore& world) const {
  const int each = calendar_.steps_per_year;
  world.steps = calendar_.years * each;
  world.first_sampled = calendar_.first_sampled * each;
  world.life = calendar_.life;
  world.calendar = calendar_.first_year * each;
  world.catchability_log_sd = std::sqrt(std::log1p(capture_cv_ * capture_cv_));
  world.measurement_sd = measurement_sd_;
  world.tag_loss = 1.0 - std::pow(1.0 - tag_loss_, 1.0 / each);
  world.handling_death = handling_death_;
  world.capture.assign(world.first_sampled, 0.0);
  for (const double capture : capture_) world.capture.insert(world.capture.end(), each, capture);
}

double Conditions::usual_recruits(int year, std::uint64_t seed, std::uint32_t replicate) const {
  return recruits_[year - calendar_.first_recruited] *
         year_effect(recruit_sd_, kRecruitment, calendar_.first_year + year, seed, replicate);
}

double Conditions::unchanged_recruits(int year, std::uint64_t seed, std::uint32_t replicate) const {
  return year < change_year_ ? kMissing : usual_recruits(year, seed, replicate);
}

Population Conditions::population(const WorldStore& world, std::uint64_t seed,
                                  std::uint32_t replicate) const {
  Population result{world, {}, seed, replicate};
  const int each = calendar_.steps_per_year;
  for (int step = -world.life; step < world.steps; ++step) {
    const auto year = static_cast<int>(std::floor(static_cast<double>(step) / each));
    // The factor has mean 1.
    const double factor =
        year_effect(mortality_sd_, kMortality, calendar_.first_year + year, seed, replicate);
    const int sampled = year - calendar_.first_sampled;
    result.world.hazard.push_back(hazard_ * factor *
                                  (sampled < 0 ? 1.0 : mortality_factors_[sampled]) *
                                  std::exp(-0.5 * mortality_sd_ * mortality_sd_));
  }
  for (int year = calendar_.first_recruited; year < calendar_.years; ++year) {
    if (year * each + world.life <= world.first_sampled) continue;  // all dead before sampling
    const bool changed = year == change_year_ || (change_lasts_ && year > change_year_);
    const double count = usual_recruits(year, seed, replicate) * (changed ? change_ : 1.0);
    result.cohorts.push_back(
        {.recruited = year * each,
         .count = static_cast<int>(std::llround(std::min(count, limits::kFish + 1.0)))});
  }
  return result;
}

}  // namespace gpufish
