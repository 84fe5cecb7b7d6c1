#include "host/families/selection.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/limits.hpp"
#include "host/input/species.hpp"
#include "host/input/text.hpp"

namespace gpufish {

namespace {

const Family& family_of(Options& options, std::string_view fallback) {
  const std::string model = options.choice("model", fallback, model_names());
  return *std::ranges::find_if(
      families(), [&](const Family& each) { return std::ranges::count(each.models, model) > 0; });
}

// So that the next command can name a model, and mend whatever else the file needs.
void advise_on_records(const TextFile& file) {
  if (!is_records(file) || find_header(file.text, record_landmarks(*file.reading)).landmarks < 2)
    return;
  file.reading->suggest("model", "asmr3");
  tell_of_pooled_species(file, read_records(file, false, 1, kUsualMinLength));
}

}  // namespace

std::vector<std::string_view> model_names() {
  std::vector<std::string_view> models;
  for (const Family& family : families())
    models.insert(models.end(), family.models.begin(), family.models.end());
  return models;
}

std::vector<Calculation> calculations() {
  std::vector<Calculation> all;
  for (const Family& family : families())
    all.insert(all.end(), family.calculations.begin(), family.calculations.end());
  return all;
}

Captions captions_for(std::string_view model, std::string_view simulator) {
  for (const Family& family : families()) {
    if (model.empty() ? std::ranges::count(family.simulators, simulator) > 0
                      : std::ranges::count(family.models, model) > 0)
      return family.captions;
  }
  return {};
}

std::unique_ptr<Assessment> load_assessment(Options& options, InputFiles& inputs,
                                            std::string_view fallback) {
  const std::vector<std::string_view> models = model_names();
  const auto load = [&](const Family& family) {
    std::unique_ptr<Assessment> assessment = family.load(options, inputs);
    assessment->captions = family.captions;
    return assessment;
  };
  if (!options.has("model") && options.has("data") &&
      inputs.read_any(options.path("data")).is_job())
    return load(family_of(options, "tmb"));
  for (const Family& family : families()) {
    if (!options.has("model") && options.has("data") && family.claims != nullptr &&
        family.claims(inputs.read(options.path("data")))) {
      options.text("model", family.models[0]);  // on record, unless the file names another
      return load(family);
    }
  }
  if (!options.has("model") && fallback.empty()) {
    if (options.has("data")) advise_on_records(inputs.read(options.path("data")));
    options.refuse("model", "is needed: one of {}", fmt::join(models, ", "));
  }
  return load(family_of(options, fallback));
}

std::unique_ptr<Design> read_design(Options& options, DesignContext& context) {
  if (options.has("model")) {
    const Family& family = family_of(options, {});
    if (family.design == nullptr) options.refuse("model", "has no simulator");
    return family.design(options, context);
  }
  std::vector<std::string_view> all;
  for (const Family& family : families()) {
    for (const std::string_view name : family.simulators) {
      if (name != kModelSimulator) all.push_back(name);
    }
  }
  if (options.text("simulator", all[0]) == kModelSimulator)
    options.refuse("simulator", "needs --model");
  const std::string name = options.choice("simulator", all[0], all);
  const auto family = std::ranges::find_if(families(), [&](const Family& each) {
    return std::ranges::count(each.simulators, name) > 0;
  });
  return family->design(options, context);
}

std::unique_ptr<FishDesign> read_fish_design(Options& options, DesignContext& context) {
  std::unique_ptr<Design> design = read_design(options, context);
  if (design->as_fish() == nullptr) options.refuse("simulator", "does not simulate single fish");
  return std::unique_ptr<FishDesign>(static_cast<FishDesign*>(design.release()));
}

Selection read_years(Options& options, const Assessment& assessment) {
  return {options.integer("last-year", assessment.first_year() + 1, assessment.last_year())};
}

Selection read_selection(Options& options, const Assessment& assessment) {
  return read_selection(
      options, {assessment.first_year(), assessment.last_year(), assessment.has_records()});
}

Selection read_selection(Options& options, const DataExtent& data) {
  Selection selection{options.integer("last-year", data.first_year + 1, data.last_year)};
  if (!options.has("scenario") || options.text("scenario", {}) == "none") return selection;
  if (!data.has_records) options.refuse("scenario", "needs capture records, not tables");
  const std::string name = options.text("scenario", {});
  const std::vector<Scenario> scenarios = read_scenarios(options, false);
  const auto found = std::ranges::find(scenarios, name, &Scenario::name);
  if (found == scenarios.end()) {
    options.refuse("scenario", "no scenario {} is defined in --config", shown(name));
  }
  selection.scenario = *found;
  return selection;
}

std::set<std::string> read_random(Options& options, const std::vector<std::string>& possible) {
  if (!options.has("random")) return {};
  std::set<std::string> names;
  for (const std::string& word : options.words("random", {})) {
    if (std::ranges::count(possible, lower_case(word)) == 0)
      options.refuse("random", "this model takes {}, not {}", fmt::join(possible, " or "),
                     shown(word));
    names.insert(lower_case(word));
  }
  return names;
}

ReplicatePlan read_replicates(Options& options, const std::vector<Resample>& possible,
                              std::string_view how_many, int given) {
  const std::vector<std::string_view> kinds = resample_names();
  std::vector<std::string_view> names(possible.size());
  std::ranges::transform(possible, names.begin(),
                         [&](Resample kind) { return kinds[static_cast<int>(kind)]; });
  const int count = options.integer(how_many, given, 0, limits::kReplicates);
  const std::string kind = options.choice("resample", names[0], kinds);
  if (kind == "given" && names[0] == kind && count > given) {
    options.refuse(how_many, "the job holds {}; export it again with more",
                   counted(given, "data set"));
  }
  if (std::ranges::count(names, kind) == 0 && kind != "covariance") {
    if (names[0] == "given") options.refuse("resample", "for a TMB job, use given or covariance");
    if (kind == "given") options.refuse("resample", "given needs a job that gpufit_tmb saved");
    options.refuse("resample", "{} needs capture records{}; with this model and data use {}", kind,
                   kind == "bootstrap" ? " and a model that resamples them" : " and ASMR",
                   fmt::join(names, " or "));
  }
  return {count, static_cast<Resample>(std::ranges::find(kinds, kind) - kinds.begin())};
}

}  // namespace gpufish
