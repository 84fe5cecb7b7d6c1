#include "host/families/integrated/settings.hpp"

#include <fmt/ranges.h>

#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish::integrated {
namespace {

// It returns those of the `known` words that were given, and takes any other as a covariate.
std::set<std::string> read_effects(Options& options, std::string_view option,
                                   std::string_view usual, std::string_view known, Yearly& yearly) {
  std::set<std::string> given;
  for (const std::string& word : options.words(option, split(usual))) {
    if (is_among(word, known)) {
      given.insert(word);
    } else if (options.has("covariates") && !word.empty() &&
               !is_among(word, "constant group fish size")) {
      yearly.covariates[word];
    } else {
      options.refuse(option, "{} is not {} or a column of --covariates", shown(word),
                     fmt::join(words_of(known), ", "));
    }
  }
  return given;
}

void read_sd(Options& options, std::string_view option, Yearly& yearly) {
  yearly.sd_is_given = options.has(option);
  if (yearly.sd_is_given) yearly.sd = options.number(option, yearly.sd, {0.001, 10});
}

Chance read_chance(Options& options, const std::string& name) {
  if (options.flag("estimate-" + name)) return {0.0, true};
  return {options.number(name, 0.0, {0, 0.9})};
}

}  // namespace

Settings::Settings(Options& options, InputFiles& inputs) {
  form.catchability_varies =
      read_effects(options, "capture-by", "year,size", "year size fish", form.capture)
          .contains("fish");
  form.mortality.deviates =
      read_effects(options, "survival-by", "size", "size year", form.mortality).contains("year");
  read_effects(options, "recruits-by", "year", "year", form.recruitment);
  std::set<std::string> names;
  for (const Yearly* yearly : {&form.capture, &form.mortality, &form.recruitment}) {
    for (const auto& [name, values] : yearly->covariates) names.insert(name);
  }
  covariates_ = CovariateTable(options, inputs, names);

  form.tag_loss = read_chance(options, "tag-loss");
  form.handling_death = read_chance(options, "handling-death");
  form.c_hat_is_given = options.has("c-hat");
  if (form.c_hat_is_given) form.c_hat = options.number("c-hat", 1.0, {1, 1000});
  form.marks_weight_is_given = options.has("marks-weight");
  if (form.marks_weight_is_given)
    form.marks_weight = options.number("marks-weight", 1.0, {0.001, 1});
  read_sd(options, "recruits-dev-sd", form.recruitment);
  if (!form.capture.covariates.empty()) read_sd(options, "capture-dev-sd", form.capture);
  if (form.mortality.deviates) read_sd(options, "mortality-dev-sd", form.mortality);
  if (options.has("adult-length"))
    adult_length = options.number("adult-length", 0.0, above(0, limits::kLengthMm));
  if (options.has("growth-t0")) form.growth_t0 = options.number("growth-t0", 0.0, {-100, 100});
  first_age = options.integer("first-age", 0, limits::kOldestAge);
  if (first_age && form.growth_t0 && *first_age <= *form.growth_t0)
    options.refuse("first-age", "must be above --growth-t0, the age at which fish have no length");
}

Form Settings::form_for(const Data& data) const {
  Form own = form;
  const auto fill = [&](Yearly& yearly, const auto& acts) {
    for (auto& [name, values] : yearly.covariates)
      values = covariates_.standardised(name, data.first_year, tabulated(data.years(), acts));
  };
  fill(own.capture, [&](int y) { return data.catch_in(y) > 0.0; });
  fill(own.mortality, [&](int y) { return y + 1 < data.years(); });
  fill(own.recruitment, [](int) { return true; });
  return own;
}

std::vector<OptionSpec> option_specs() {
  constexpr std::string_view kUnsimulated = "fit retro profile mcmc scenarios assess";
  return {
      {"recruits-by", "COVARIATE,...", "Columns of --covariates that act on recruitment",
       kOpenFitting},
      {"tag-loss", "P", "Chance of losing a tag in a year [0]", kUnsimulated},
      {"estimate-tag-loss", "", "Estimate it, from the fish that were retagged", kOpenFitting},
      {"handling-death", "P", "Chance of dying after a capture [0]", kUnsimulated},
      {"estimate-handling-death", "", "Estimate it", kOpenFitting},
      {"recruits-dev-sd", "X", "Log-scale sd of recruitment [estimated]", kOpenFitting},
      {"capture-dev-sd", "X", "The same of capture, about its covariates' line", kOpenFitting},
      {"mortality-dev-sd", "X", "The same of mortality, if it is by year", kOpenFitting},
      {"marks-weight", "X", "Weight of the new marks' lengths [from their residuals]",
       kOpenFitting},
  };
}

}  // namespace gpufish::integrated
