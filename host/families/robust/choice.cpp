#include "host/families/robust/choice.hpp"

#include "host/families/robust/closure.hpp"
#include "host/families/robust/sightings.hpp"
#include "host/families/robust/stepwise.hpp"
#include "host/input/text.hpp"

namespace gpufish::robust {
namespace {

constexpr double kFewestRepeats = 30.0;
constexpr double kTellingOpenness = 3.0;

void set_option(const std::string& name, const std::string& value, Options& options,
                FormChoice& choice) {
  options.add({{name}, {value}}, true);
  std::erase_if(choice.settings, [&](const auto& x) { return x.first == name; });
  choice.settings.emplace_back(name, value);
}

// Of the gears that are the commonest on some trip.
int gear_count(const Study& study) {
  std::set<double> gears;
  for (const Covariate& gear : study.conditions) {
    for (int cell = 0; cell < study.trips() * study.site_count(); ++cell) {
      if (study.sampled.all()[cell] != 0) gears.insert(gear.values[cell]);
    }
  }
  return static_cast<int>(gears.size());
}

// Then the chance of capture differs between sites, whatever a formula says.
bool samples_sites_apart(const Study& study) {
  for (int t = 0; t < study.season_count(); ++t) {
    for (int site = 1; site < study.site_count(); ++site) {
      if (study.trips_at(t, site).size() != study.trips_at(t, 0).size()) return true;
    }
  }
  return false;
}

void try_effects(const Study& study, bool has_lengths, bool is_split, bool tries_absence,
                 Stepwise& steps, FormChoice& choice) {
  const auto note = [&](bool is_kept, const char* effect) {
    if (is_kept && std::ranges::count(choice.effects, effect) == 0)
      choice.effects.emplace_back(effect);
  };
  const bool is_open = study.season_count() > 1;
  const bool has_sites = study.site_count() > 1;
  note(samples_sites_apart(study), "sites");
  if (has_lengths && gear_count(study) > 1)
    note(steps.try_adding(kCapture, fmt::format("gear:({})", kCaptureByLength),
                          "selectivity by gear"),
         "gears");
  if (has_sites) note(steps.try_adding(kCapture, "site", "capture by site"), "sites");
  if (!is_open) return;
  if (has_sites) {
    note(steps.try_adding(kCapture, "site:season", "capture by site and season"), "sites");
    note(steps.try_adding(kSurvival, "site", "survival by site"), "sites");
  }
  if (study.season_count() > 2) steps.try_adding(kSurvival, "year", "survival by year");
  if (!tries_absence || study.repeats() < kFewestRepeats) return;
  const bool is_random =
      steps.try_adding(kAway, is_split ? "part" : "1", "fish being away at random");
  const bool is_markov = study.season_count() >= 4 &&
                         steps.try_markov_absence(is_split ? "part * was_away" : "was_away");
  note(is_random || is_markov, "absence");
  if (!is_random || is_markov) return;
  choice.doubts.push_back(
      {"absence",
       "some fish are away, but these seasons cannot show how long they stay away, so it is taken "
       "to be at random. If the same fish stay away for years, the totals are too low"});
}

}  // namespace

FormChoice choose_form(Options options, InputFiles& inputs, const Selection& selection,
                       const Machine& machine) {
  FormChoice choice;
  set_option("model", "robust", options, choice);
  if (!options.has("most-sites")) set_option("most-sites", "6", options, choice);
  if (!options.has("length-classes")) options.add({{"length-classes"}, {"12"}});
  // These make the setup read what any form may need.
  const TextFile& file = inputs.read(options.path("data"));
  const bool has_gears = find_column(file, open_records(file), "gear").has_value();
  options.add({{"capture"}, {has_gears ? "gear" : "1"}}, true);
  auto setup = std::make_unique<Setup>(options, inputs);
  DataNotes unused;
  Study study = setup->study(selection);
  if (study.repeats() < kFewestRepeats && study.site_count() < 2 && gear_count(study) < 2 &&
      study.season_count() > 1)
    return {};

  const double z =
      options.has("season-gap") || !study.calendar[0].session.empty() ? 0.0 : openness_z(study);
  const bool is_split = z > kTellingOpenness;
  if (is_split) {
    choice.reasons.push_back(
        fmt::format("fish from a year's early trips are rare in its late ones (z = {:.1f}), so "
                    "each year is split at "
                    "its longest gap, and its estimate is of its first season",
                    z));
    set_option("season-gap", "longest", options, choice);
    setup = std::make_unique<Setup>(options, inputs);
    study = setup->study(selection);
  }
  const bool has_lengths = bears_lengths(study);
  const Candidates all = setup->candidates(std::move(study), unused, has_lengths);
  std::array<std::string, kRates> texts;
  for (int rate = 0; rate < kRates; ++rate) {
    if (const auto& usual = setup->formulas()[0][rate]) texts[rate] = usual->text;
  }
  texts[kCapture] = has_lengths ? fmt::format("~ trip + {}", kCaptureByLength) : "~ trip";
  if (has_lengths && !texts[kSurvival].empty())
    texts[kSurvival] = fmt::format("~ {}", kSurvivalByLength);
  if (is_split && !texts[kMove].empty()) texts[kMove] += ":part";
  Stepwise steps(*setup, all, texts, machine, choice.reasons);
  const bool sets_absence = options.has("away");
  try_effects(all.study, has_lengths, is_split, !sets_absence, steps, choice);
  if (sets_absence && !texts[kAway].empty()) choice.effects.emplace_back("absence");

  for (int rate = 0; rate < kRates; ++rate) {
    if (!steps.texts()[rate].empty() && (rate != kAway || !sets_absence))
      set_option(kRateNames[rate], steps.texts()[rate], options, choice);
  }
  if (all.study.has_lengths)
    set_option("length-classes", options.text("length-classes", {}), options, choice);
  if (steps.c_hat() > 1.0 && !options.has("c-hat")) {
    set_option("c-hat", fmt::format("{:.2f}", steps.c_hat()), options, choice);
    choice.reasons.push_back(fmt::format(
        "the robust design's recaptures have a c-hat of {:.2f}, which widens its intervals",
        steps.c_hat()));
  }
  set_option("fill-gaps", "true", options, choice);
  std::set<int> years;
  for (const Season& season : all.study.seasons) years.insert(season.year);
  // How long fish stay away shows only over many years.
  choice.peels =
      static_cast<int>(years.size()) - (steps.texts()[kAway].ends_with("was_away") ? 8 : 4);
  return choice;
}

}  // namespace gpufish::robust
