#include "host/assess/choice.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/checks/goodness_of_fit.hpp"
#include "host/checks/vanished_fish.hpp"
#include "host/engine/base_fit.hpp"
#include "host/families/tagged_records.hpp"
#include "host/input/suited_rules.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// With fewer, an estimate of abundance is badly biased.
constexpr int kFewestRecaptures = 7;
constexpr int kFewestRetagged = 5;
constexpr int kMostPeels = 20;

// What the records hold, up to some year.
struct Evidence {
  Evidence(const Histories& histories, int last) {
    std::set<int> years;
    for (const TaggedFish& fish : histories.fish) {
      marks += fish.year <= last ? 1 : 0;
      bool grew = false;
      for (std::size_t i = 0; i < histories.later(fish).size() && histories.later(fish)[i] <= last;
           ++i) {
        ++recaptures;
        years.insert(histories.later(fish)[i]);
        grew = grew || histories.sightings(fish)[i].shows_growth();
      }
      remeasured += grew ? 1 : 0;
    }
    years_of_recapture = static_cast<int>(years.size());
    ends_with_recaptures = years.contains(last);
  }

  bool bears_integrated() const { return remeasured >= kFewestRemeasured; }
  bool bears_cjs() const { return recaptures >= kFewestRecaptures && years_of_recapture >= 2; }

  int marks = 0;
  int recaptures = 0;
  int remeasured = 0;
  int years_of_recapture = 0;
  bool ends_with_recaptures = false;
};

void count_peels(const Histories& histories, ModelChoice& choice) {
  for (int peel = 1; peel <= std::min(kMostPeels, histories.years - 3); ++peel) {
    const Evidence left(histories, histories.years - 1 - peel);
    if (!left.ends_with_recaptures || !left.bears_cjs()) return;
    choice.cjs_peels = peel;
    if (left.bears_integrated()) choice.integrated_peels = peel;
  }
}

void choose_form(const Histories& histories, const Options& options, ModelChoice& choice) {
  constexpr double kTellingZ = 2.5;
  if (histories.retaggings() >= kFewestRetagged && !options.has("tag-loss") &&
      !options.has("estimate-tag-loss")) {
    choice.integrated->emplace_back("estimate-tag-loss", "true");
    choice.reasons.push_back(fmt::format("{} fish were retagged, so the loss of tags is estimated",
                                         histories.retaggings()));
  }
  if (options.has("capture-by")) return;
  const double z = differences_in_catchability(goodness_of_fit(histories));
  if (z < kTellingZ) return;
  choice.integrated->emplace_back("capture-by", "year,size,fish");
  choice.reasons.push_back(fmt::format(
      "some fish are caught again more readily than others (z = {:.1f}), so catchability varies",
      z));
}

// Of cjs with capture by year; missing if it does not converge.
double aicc_with(const char* survival, const Options& options, InputFiles& inputs,
                 const ModelChoice& choice, const Machine& machine) {
  Options own =
      with(with(options, *choice.cjs), {{"survival-by", survival}, {"capture-by", "year"}});
  DataNotes unused;
  const Problem problem = load_assessment(own, inputs)->problem(choice.selection, unused);
  const Fit fit = fit_once(problem, machine);
  if (!has_estimates(fit.status)) return kMissing;
  for (const Figure& figure : problem.figures(fit.parameters)) {
    if (figure.quantity.name == "aicc") return figure.value;
  }
  return kMissing;
}

// True if it is by year.
bool choose_mortality(const Options& options, InputFiles& inputs, const Machine& machine,
                      ModelChoice& choice) {
  constexpr double kTellingGain = 2.0;
  if (const Setting* given = options.find("survival-by"))
    return std::ranges::count(given->values, "year") > 0;
  const double gain = aicc_with("constant", options, inputs, choice, machine) -
                      aicc_with("year", options, inputs, choice, machine);
  if (!(gain > kTellingGain)) return false;
  choice.integrated->emplace_back("survival-by", "size,year");
  choice.reasons.push_back(fmt::format(
      "survival by year lowers the AICc of cjs by {:.0f}, so mortality varies between years",
      gain));
  return true;
}

void choose_simpler(const Evidence& evidence, ModelChoice& choice) {
  choice.reasons.push_back(
      fmt::format("{} fish were measured again in a later year, and the integrated model needs {}, "
                  "so the estimates are those of cjs",
                  evidence.remeasured, kFewestRemeasured));
  choice.findings.warn(choice.reasons.back());
  constexpr int kRecapturesForAYear = 4;
  if (evidence.recaptures >= kRecapturesForAYear * evidence.years_of_recapture) return;
  choice.cjs->emplace_back("capture-by", "constant");
  choice.findings.doubt(
      Doubt::of("few_recaptures",
                "{} recaptures are too few for a chance of capture in each year, so all years and "
                "sizes share one. If effort varied, the trend in abundance is that of the catch",
                evidence.recaptures));
}

ModelChoice::Settings settings_with(const TaggingRules& rules, const char* model) {
  ModelChoice::Settings settings{{"model", model},
                                 {"year-start", fmt::to_string(rules.first_month)}};
  if (rules.has_lengths) settings.emplace_back("min-length", fmt::to_string(rules.min_length));
  return settings;
}

bool is_one_year(const TextFile& file, int first_month) {
  const Records records = read_unmeasured_records(file, first_month);
  const auto [first, last] = std::ranges::minmax(records.captures, {}, &Capture::moment);
  return model_year(first.moment, first_month) == model_year(last.moment, first_month);
}

// The first option given that only the yearly models take, or nothing.
std::string_view option_of_yearly_models(const Options& options) {
  for (const std::string_view name :
       words_of("survival-by capture-by recruits-by covariates tag-loss estimate-tag-loss "
                "handling-death estimate-handling-death")) {
    if (options.has(name)) return name;
  }
  return {};
}

void choose_robust(const TaggingRules& rules, Options& options, InputFiles& inputs,
                   const Machine& machine, ModelChoice& choice) {
  ModelChoice::Settings settings = settings_with(rules, "robust");
  const bool is_asked_for =
      std::ranges::any_of(words_of("away season-gap site-breaks most-sites length-classes"),
                          [&](std::string_view name) { return options.has(name); });
  FormChoice own;
  try {
    own = std::ranges::find_if(families(), &Family::choose)
              ->choose(without(with(options, settings), "covariates"), inputs, choice.selection,
                       machine);
  } catch (const InputError& error) {
    if (is_asked_for || (!choice.integrated && !choice.cjs)) throw;
    return choice.findings.doubt(Doubt::of(
        "design",
        "trips and sites could not be used, so uneven effort or absent fish would go unseen: {}",
        error.what()));
  }
  if (own.settings.empty()) {
    // They have had their effect, which is to leave nothing for this model.
    for (const char* name : {"most-sites", "season-gap", "site-breaks"}) {
      if (options.has(name)) options.words(name, {});
    }
    return;
  }
  settings.insert(settings.end(), own.settings.begin(), own.settings.end());
  choice.robust = std::move(settings);
  choice.robust_peels = own.peels;
  choice.missed = own.effects;
  choice.robust_doubts = own.doubts;
  const std::string_view overruling = option_of_yearly_models(options);
  choice.robust_leads = !choice.integrated && !choice.cjs;
  if (choice.missed.empty() && !choice.robust_leads)
    own.reasons = {
        "the robust design finds no effect of sites, gears or absence, so it is only a check"};
  choice.reasons.insert(choice.reasons.end(), own.reasons.begin(), own.reasons.end());
  if (choice.missed.empty() || choice.robust_leads) return;
  choice.robust_leads = overruling.empty();
  if (choice.robust_leads) {
    choice.reasons.push_back(
        fmt::format("one sample a year would miss the effects of {}, so the estimates are those of "
                    "the robust design",
                    fmt::join(choice.missed, " and ")));
  } else {
    choice.findings.doubt(Doubt::of("design",
                                    "the records show effects of {}, which these estimates leave "
                                    "out, since the robust design does not take --{}. "
                                    "Run again without that option, and compare",
                                    fmt::join(choice.missed, " and "), overruling));
  }
}

void choose_yearly(const Histories& histories, const TaggingRules& rules, Options& options,
                   InputFiles& inputs, const Machine& machine, ModelChoice& choice) {
  const Evidence evidence(histories, histories.years - 1);
  count_peels(histories, choice);
  if (evidence.bears_cjs()) choice.cjs = settings_with(rules, "cjs");
  if (!evidence.bears_integrated()) return;
  choice.integrated = settings_with(rules, "integrated");
  choose_form(histories, options, choice);
  if (!choice.cjs) return;
  const bool by_year = choose_mortality(options, inputs, machine, choice);
  // cjs needs 30 measured recaptures for its effects of size.
  const bool has_sizes =
      std::ranges::count_if(histories.later_sightings, &Sighting::shows_growth) >= 30;
  choice.cjs->emplace_back("survival-by", by_year ? (has_sizes ? "year,size" : "year")
                                                  : (has_sizes ? "size" : "constant"));
  choice.cjs->emplace_back("capture-by", has_sizes ? "year,size" : "year");
}

ModelChoice choice_for_mark_file(Options& options, InputFiles& inputs) {
  ModelChoice choice{.cjs = {{{"model", "cjs"}}},
                     .reasons = {"a MARK file has no lengths, so the estimates are those of cjs"}};
  Options own = with(options, *choice.cjs);
  const auto cjs = load_assessment(own, inputs);
  choice.selection = read_selection(options, *cjs);
  choice.cjs_peels = choice.selection.last_year.value_or(cjs->last_year()) - cjs->first_year() - 3;
  return choice;
}

}  // namespace

Options with(Options options, const ModelChoice::Settings& settings) {
  for (const auto& [name, text] : settings) options.add({{name}, split(text)}, true);
  return options;
}

Options without(const Options& options, std::string_view name) {
  Options rest;
  for (const Setting& setting : options.all()) {
    if (setting.path[0] != name) rest.add(setting);
  }
  return rest;
}

ModelChoice choose_models(Options& options, InputFiles& inputs, const Machine& machine) {
  if (!options.has("data")) options.refuse("data", "is needed: a file of capture records");
  const TextFile& file = inputs.read(options.path("data"));
  if (is_mark_file(file)) return choice_for_mark_file(options, inputs);
  ModelChoice choice;
  if (!is_records(file))
    refuse_at(file.name, 1, "assess needs capture records, and these look like tables");

  const TaggingRules rules = suited_rules_for(file, options);
  if (is_one_year(file, rules.first_month)) {
    choice.reasons.emplace_back(
        "the records are of one year, so the estimates are those of closed captures");
    choose_robust(rules, options, inputs, machine, choice);
    return choice;
  }
  const TaggedRecords records(file, rules);
  choice.selection = read_selection(options, {records.first_year(), records.last_year(), true});
  DataNotes unused;
  const Histories histories = records.select(choice.selection, unused);
  const Evidence evidence(histories, histories.years - 1);
  choose_yearly(histories, rules, options, inputs, machine, choice);
  if (evidence.recaptures > 0) choose_robust(rules, options, inputs, machine, choice);
  if (!choice.integrated && !choice.cjs && !choice.robust) {
    refuse_at(file.name, 0,
              "these records are too few for any model: {} fish were marked, and there are {} in "
              "{}. An estimate needs {} recaptures spread over two later years, or {} fish that "
              "were measured again in one",
              evidence.marks, counted(evidence.recaptures, "recapture"),
              counted(evidence.years_of_recapture, "later year"), kFewestRecaptures,
              kFewestRemeasured);
  }
  if (!choice.integrated && !choice.robust_leads) choose_simpler(evidence, choice);
  if (rules.has_lengths) choice.findings.doubt(vanished_fish_doubt(histories));
  return choice;
}

}  // namespace gpufish
