#include "host/families/projection.hpp"

#include <fmt/format.h>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

using at_age::Benchmark;

// A number; or the letter, and then a percentage or "msy".
Benchmark read_benchmark(const Options& options, std::string_view option, const std::string& text,
                         char letter, double highest, bool has_msy) {
  if (const auto value = parse_number(text)) {
    if (*value < 0.0 || *value > highest)
      options.refuse(option, "{} is not between 0 and {:g}", text, highest);
    return {Benchmark::Kind::kValue, *value, text};
  }
  if (text.starts_with(letter)) {
    const auto percent = parse_number(text.substr(1));
    if (percent && *percent > 0.0 && *percent < 100.0)
      return {Benchmark::Kind::kShare, *percent / 100.0, text};
    if (has_msy && text.substr(1) == "msy") return {Benchmark::Kind::kMsy, 0.0, text};
  }
  options.refuse(option, "{0} is neither a number nor a name such as {1}40{2}", shown(text), letter,
                 has_msy ? fmt::format(" or {}msy", letter) : "");
}

}  // namespace

std::vector<OptionSpec> projection_options() {
  constexpr std::string_view kProjecting = "fit mcmc";
  return {
      {"project", "N", "Years to project, with a decision table (sca and sablefish)", kProjecting},
      {"project-f", "F,...", "More options, each a steady F: a number, F40 or the like, or Fmsy",
       kProjecting},
      {"project-catch", "CATCH,...", "More options, each a steady catch", kProjecting},
      {"reference-point", "SSB", "A spawning biomass: a number, B20 or the like, or Bmsy [B40]",
       kProjecting}};
}

std::optional<ProjectionPlan> read_projection_plan(Options& options, bool has_msy) {
  constexpr int kMostYears = 100;
  constexpr std::size_t kMostOptions = 20;
  constexpr double kLargest = 1e30;
  if (!options.has("project")) {
    for (const OptionSpec& option : projection_options()) {
      const Setting* given = options.find(option.name);
      if (given != nullptr && given->file.empty()) given->refuse("needs --project");
    }
    return {};
  }
  ProjectionPlan plan{options.integer("project", 1, 1, kMostYears)};
  if (options.has("project-f")) {
    for (const std::string& rate : options.words("project-f", {})) {
      plan.rates.push_back(
          read_benchmark(options, "project-f", rate, 'F', at_age::kHighestProjectedLevel, has_msy));
    }
  }
  if (options.has("project-catch"))
    plan.catches = options.numbers("project-catch", {}, {0.0, kLargest});
  if (plan.rates.size() + plan.catches.size() > kMostOptions)
    options.refuse("project", "takes at most {} rates and catches", kMostOptions);
  plan.reference =
      read_benchmark(options, "reference-point",
                     options.text("reference-point", plan.reference.name), 'B', kLargest, has_msy);
  return plan;
}

}  // namespace gpufish
