#include "host/families/projection.hpp"

#include <fmt/format.h>

#include "host/families/harvest_rules.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

using at_age::Benchmark;
using at_age::Rule;

constexpr std::size_t kMostOptions = 20;

// CATCH or YEAR=CATCH.
void add_first_catch(const RuleReader& reader, const std::string& text, int first_year,
                     ProjectionPlan& plan) {
  const std::vector<std::string> parts = split(text, '=');
  const auto year = first_year + std::ssize(plan.first_catches);
  if (parts.size() > 1 && (parts.size() > 2 || parse_number(parts[0]) != year)) {
    reader.options.refuse(reader.option,
                          "{} should be for {}: known catches follow the data, year by year",
                          shown(text), year);
  }
  if (std::ssize(plan.first_catches) == plan.years)
    reader.options.refuse(reader.option, "gives more catches than there are years");
  plan.first_catches.push_back(reader.amount(parts.empty() ? text : parts.back()));
}

// Each of the two follows the other, unless both are given.
void read_recruits_and_reference(Options& options, bool has_curve, ProjectionPlan& plan) {
  const RuleReader reader{options, "reference-point", has_curve};
  if (options.has(reader.option)) plan.reference = reader.biomass(options.text(reader.option, {}));
  const bool rests_on_curve = plan.reference.kind == Benchmark::Kind::kMsy ||
                              plan.reference.kind == Benchmark::Kind::kShareOfB0;
  const bool is_as_amak = has_curve && options.has("as-published") && options.flag("as-published");
  const std::string chosen = options.choice(
      "future-recruits", rests_on_curve || is_as_amak ? "curve" : "mean", {"mean", "curve"});
  if (chosen == "curve" && !has_curve)
    options.refuse("future-recruits", "the curve needs --model sca, and a first age above 0");
  plan.recruits = chosen == "curve" ? at_age::Recruits::kCurve : at_age::Recruits::kMean;
  plan.reference = reader.biomass(options.text(reader.option, chosen == "curve" ? "0.4B0" : "B40"));
  plan.correlation = options.number("recruit-correlation", 0.0, {-0.99, 0.99});
}

std::vector<std::string> words_given(Options& options, std::string_view name) {
  return options.has(name) ? options.words(name, {}) : std::vector<std::string>();
}

}  // namespace

std::vector<OptionSpec> projection_options() {
  constexpr std::string_view kProjecting = "fit mcmc";
  constexpr std::string_view kAdvising = "fit mcmc manage";
  return {
      {"project", "N", "Years to project, with a decision table (sca and sablefish)", kProjecting},
      {"project-f", "F,...", "More options, each a steady F: a number, F40 or the like, or Fmsy",
       kProjecting},
      {"project-catch", "CATCH,...", "More options, each a steady catch", kProjecting},
      {"rule", "RULE,...", "Harvest rules, such as F40, catch:300 or sloped:F40:B40", kAdvising},
      {"first-catch", "CATCH,...", "Known catches of the first years, before any rule begins",
       kAdvising},
      {"reference-point", "SSB",
       "A spawning biomass: a number, B20, 0.2B0 or the like, or Bmsy [B40; with the curve 0.4B0]",
       kAdvising},
      {"future-recruits", "mean|curve",
       "Their past mean, or the stock-recruit curve [mean; with Bmsy or B0, curve]", kAdvising},
      {"recruit-correlation", "X", "Of one year's log recruits with the next [0]", kAdvising}};
}

ProjectionPlan read_future(Options& options, int years, bool has_msy, int first_year) {
  ProjectionPlan plan{years};
  for (const std::string& text : words_given(options, "rule"))
    plan.rules.push_back(RuleReader{options, "rule", has_msy}.rule(text));
  if (plan.rules.size() > kMostOptions)
    options.refuse("rule", "takes at most {} rules", kMostOptions);
  for (const std::string& text : words_given(options, "first-catch"))
    add_first_catch({options, "first-catch", has_msy}, text, first_year, plan);
  read_recruits_and_reference(options, has_msy, plan);
  return plan;
}

std::optional<ProjectionPlan> read_projection_plan(Options& options, bool has_msy, int first_year) {
  if (!options.has("project")) {
    for (const OptionSpec& option : projection_options()) {
      const Setting* given = options.find(option.name);
      if (given != nullptr && given->file.empty()) given->refuse("needs --project");
    }
    return {};
  }
  ProjectionPlan plan =
      read_future(options, options.integer("project", 1, 1, kMostFutureYears), has_msy, first_year);
  for (const Rule& rule : plan.rules) {
    if (rule.kind == Rule::Kind::kIndex || rule.kind == Rule::Kind::kOwn)
      options.refuse("rule", shown(rule.name) + " needs simulated data, so use gpufit manage");
  }
  for (const std::string& text : words_given(options, "project-f")) {
    const RuleReader reader{options, "project-f", has_msy};
    lower_case(text).starts_with("sloped:")
        ? plan.rules.push_back(reader.rule(text))
        : plan.rates.push_back(reader.rate(std::string(trimmed(text))));
  }
  if (const Setting* given = options.find("project-catch")) {
    const RuleReader reader{options, "project-catch", has_msy};
    const auto has_year = [](const std::string& text) { return has_any_of(text, "="); };
    if (std::ranges::none_of(given->values, has_year)) {
      plan.catches = options.numbers(reader.option, {}, {0.0, kLargestBiomass});
    } else {
      for (const std::string& text : options.words(reader.option, {})) {
        has_year(text) ? add_first_catch(reader, text, first_year, plan)
                       : plan.catches.push_back(reader.amount(std::string(trimmed(text))));
      }
    }
  }
  if (plan.all_rules().size() > kMostOptions)
    options.refuse("project", "takes at most {} rates, catches and rules", kMostOptions);
  return plan;
}

}  // namespace gpufish
