#include "host/models/selection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {

std::vector<std::string_view> model_names() {
  std::vector<std::string_view> models;
  for (const Family& family : families())
    models.insert(models.end(), family.models.begin(), family.models.end());
  return models;
}

std::unique_ptr<Assessment> load_assessment(Options& options, InputFiles& inputs,
                                            std::string_view fallback) {
  const std::vector<std::string_view> models = model_names();
  for (const Family& family : families()) {
    if (!options.has("model") && options.has("data") &&
        family.claims(inputs.read(options.path("data")))) {
      return family.load(options, inputs);
    }
  }
  if (!options.has("model") && fallback.empty()) {
    options.refuse("model", fmt::format("is needed: one of {}", fmt::join(models, ", ")));
  }
  const std::string model = options.choice("model", fallback, models);
  const auto family = std::ranges::find_if(
      families(), [&](const Family& each) { return std::ranges::count(each.models, model) > 0; });
  return family->load(options, inputs);
}

Selection read_years(Options& options, const Assessment& assessment) {
  return {options.integer("last-year", assessment.first_year() + 1, assessment.last_year())};
}

Selection read_selection(Options& options, const Assessment& assessment) {
  Selection selection = read_years(options, assessment);
  if (!options.has("scenario") || options.text("scenario", {}) == "none") return selection;
  if (!assessment.has_records()) options.refuse("scenario", "needs capture records, not tables");
  const std::string name = options.text("scenario", {});
  const std::vector<Scenario> scenarios = read_scenarios(options, false);
  const auto found = std::ranges::find(scenarios, name, &Scenario::name);
  if (found == scenarios.end()) {
    options.refuse("scenario", fmt::format("no scenario {} is defined in --config", shown(name)));
  }
  selection.scenario = *found;
  return selection;
}

ReplicatePlan read_replicates(Options& options, bool has_records, std::string_view how_many) {
  const std::vector<std::string_view> kinds(kResampleNames.begin(), kResampleNames.end());
  const int count = options.integer(how_many, 0, 0, limits::kReplicates);
  const std::string kind = options.choice("resample", has_records ? "ageing" : "parametric", kinds);
  if (kind != "parametric" && !has_records) {
    options.refuse("resample", kind +
                                   " needs capture records; tables hold no individual fish, so "
                                   "only parametric applies");
  }
  return {count, static_cast<Resample>(std::ranges::find(kinds, kind) - kinds.begin())};
}

}  // namespace gpufish
