#include "host/families/robust/setup.hpp"

#include "host/families/robust/cautions.hpp"
#include "host/families/robust/guesses.hpp"
#include "host/families/robust/predictor.hpp"
#include "host/families/robust/tallies.hpp"
#include "host/families/selection.hpp"
#include "host/input/limits.hpp"
#include "host/input/mark_file.hpp"
#include "host/input/rows.hpp"

namespace gpufish::robust {
namespace {

constexpr std::size_t kMostForms = 200;

// A fault in an option's value is told with that value.
template <class Work>
auto with_option(const Options& options, const char* option, const std::string& value,
                 const Work& work) {
  try {
    return work();
  } catch (const std::invalid_argument& fault) {
    options.refuse(option, "in {}: {}", shown(value), fault.what());
  }
}

std::optional<Formula> formula_in(const Options& options, Rate rate, const std::string& text) {
  if (rate == kAway && folded(text) == "none") return {};
  return with_option(options, kRateNames[rate], text, [&] { return parse_formula(text); });
}

Wanted covariates_in(const Options& options) {
  Wanted wanted;
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport}) {
    const Setting* given = options.find(kRateNames[rate]);
    for (const std::string& text : given != nullptr ? given->values : std::vector<std::string>()) {
      for (const Atom& atom : formula_in(options, rate, text).value_or(Formula{}).atoms) {
        if (!is_built_in(atom.name)) wanted[atom.name] = wanted[atom.name] || atom.as_factor;
      }
    }
  }
  return wanted;
}

// Empty if the design has no such rate.
std::string usual_formula(Rate rate, const Study& study, bool is_random) {
  const bool is_open = study.season_count() > 1;
  const bool has_sites = study.site_count() > 1;
  if (rate == kSurvival) return study.intervals() > 0 ? "1" : "";
  if (rate == kMove) return is_open && has_sites ? "site:to" : "";
  if (rate == kAway) return is_open ? (is_random ? "1" : "none") : "";
  if (rate == kReport) return study.has_recoveries ? "1" : "";
  std::string text = is_random ? (has_sites ? "site" : "1") : "trip";
  if (has_sites && !is_random) text += is_open ? " + site:season" : " + site";
  return bears_lengths(study) ? text + " + " + kCaptureByLength : text;
}

}  // namespace

bool bears_lengths(const Study& study) {
  constexpr std::size_t kFewestRecaptures = 30;
  std::size_t recaptures = 0;
  std::set<double> lengths;
  for (const Animal& animal : study.animals) {
    recaptures += animal.trips.size() - 1;
    if (study.has_lengths && lengths.size() < 3) lengths.insert(animal.visits[0].length);
  }
  return lengths.size() == 3 && recaptures >= kFewestRecaptures;
}

Setup::Setup(Options& options, InputFiles& inputs) : options_(options) {
  const TextFile& file =
      options.has("data") ? inputs.read(options.path("data")) : example_file("river.csv");
  if (!is_mark_file(file) && !is_records(file))
    refuse_at(file.name, 1,
              "robust needs capture records or MARK's histories, and these look like tables");
  source_ = (is_mark_file(file) ? mark_source : record_source)(file, covariates_in(options),
                                                               options, inputs);
  DataNotes unused;
  whole_ = source_->study({}, unused);
  read_formulas(options);
  if (options.has("fix")) fixes_ = options.words("fix", {});
  common_.full_likelihood = options.flag("full-likelihood");
  common_.c_hat = options.number("c-hat", 1.0, {1, 1000});
  common_.fills_gaps = options.flag("fill-gaps");
  if (whole_.has_lengths && options.has("adult-length"))
    adult_length_ = options.number("adult-length", 0.0, above(0, limits::kLengthMm));
  if (whole_.has_lengths) length_classes_ = options.integer("length-classes", 20, 2, 100);
  const bool has_numbers =
      std::ranges::any_of(whole_.traits, [](const Covariate& x) { return x.levels.empty(); });
  if (common_.full_likelihood && (has_numbers || uses("length") || adult_length_))
    options.refuse("full-likelihood",
                   "cannot take lengths or other measures of fish, since those of the uncaught are "
                   "unknown; give --capture without them");
}

void Setup::read_formulas(Options& options) {
  const std::set<std::string> random = read_random(options, {kRateNames.begin(), kRateNames.end()});
  formulas_.emplace_back();
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport}) {
    const char* name = kRateNames[rate];
    const std::string usual = usual_formula(rate, whole_, random.contains(name));
    if (usual.empty() && (options.has(name) || random.contains(name))) {
      const char* lack = whole_.season_count() > 1 ? "one site" : "one season";
      options.refuse(options.has(name) ? name : "random",
                     "these data have {}, so there is no rate for {}",
                     rate == kReport ? "no dead recoveries" : lack, name);
    }
    if (usual.empty()) continue;
    const std::vector<std::string> texts = options.words(name, {usual});
    if (texts.empty()) options.refuse(name, "needs a formula");
    if (formulas_.size() * texts.size() > kMostForms)
      options.refuse(name, "makes over {} forms, with the other rates' formulas", kMostForms);
    std::vector<Formulas> crossed;
    for (Formulas each : formulas_) {
      for (const std::string& text : texts) {
        each[rate] = formula_in(options, rate, text);
        if (each[rate] && random.contains(name))
          each[rate] = formula_in(options, rate, text + " + (1|time)");
        crossed.push_back(each);
      }
    }
    formulas_ = std::move(crossed);
  }
}

bool Setup::uses(const std::string& name) const {
  for (const Formulas& each : formulas_) {
    for (const std::optional<Formula>& formula : each) {
      if (formula && std::ranges::count(formula->atoms, name, &Atom::name) > 0) return true;
    }
  }
  return false;
}

Study Setup::study(const Selection& selection, DataNotes& notes) const {
  return trimmed_to(selection, source_->study(selection, notes));
}

Study Setup::study(const Selection& selection) const {
  DataNotes unused;
  return selection.scenario ? study(selection, unused) : trimmed_to(selection, whole_);
}

Study Setup::trimmed_to(const Selection& selection, Study study) const {
  if (selection.last_year) study.end_with(*selection.last_year);
  require_recaptures(study, has_records());
  // The full likelihood has uncaught fish for each group, which only a formula should ask for.
  if (common_.full_likelihood && !uses("group"))
    std::erase_if(study.traits, [](const Covariate& x) { return x.name == "group"; });
  return study;
}

Candidates Setup::candidates(Study study, DataNotes& notes, bool keeps_lengths) const {
  const Resolution resolution{uses("length") || keeps_lengths ? length_classes_ : 1, adult_length_,
                              uses("was_away")};
  Candidates all{.data = std::make_shared<const Data>(data_of(study, resolution, notes))};
  std::array<Varies, kRates> reported;
  bool reports_present = false;
  for (const Formulas& each : formulas_) {
    const Form& form = all.forms.emplace_back(form_of(each, study, *all.data, notes));
    for (int rate = 0; rate < kRates; ++rate) reported[rate] |= form.reported[rate];
    reports_present = reports_present || form.reports_present;
  }
  for (Form& form : all.forms) {
    form.reported = reported;
    form.reports_present = reports_present;
  }
  all.study = std::move(study);
  return all;
}

Form Setup::form_of(const Formulas& formulas, const Study& study, const Data& data,
                    DataNotes& notes) const {
  // A peel keeps the seasons and trips of the whole study, though it has no data in the last.
  const Data names{data.season_count() < whole_.season_count() ? Schedule(whole_) : Schedule(data),
                   data.groups};
  std::vector<Fix> fixes;
  for (const std::string& text : fixes_) {
    fixes.push_back(with_option(options_, "fix", text, [&] { return parse_fix(text, names); }));
    const Rate rate = fixes.back().rate;
    if (std::ranges::none_of(formulas_, [&](const Formulas& x) { return x[rate].has_value(); }))
      options_.refuse("fix", "in {}: the model has no rate for {}", shown(text), kRateNames[rate]);
  }
  Form form = common_;
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport}) {
    const std::optional<Formula>& formula = formulas[rate];
    if (!formula) continue;
    form.rates[rate] = with_option(options_, kRateNames[rate], formula->text, [&] {
      return predictor_of(rate, *formula, fixes, study, data, notes.warnings);
    });
    form.reported[rate] = form.rates[rate].varies;
  }
  start_from_catches(form.rates[kCapture], data);
  form.reports_present = data.season_count() > 1;
  constexpr int kSeasonsForMarkov = 4;
  if (form.remembers_absence() && data.season_count() < kSeasonsForMarkov && fixes.empty())
    options_.refuse("away", "was_away needs {} seasons, and there are {}", kSeasonsForMarkov,
                    data.season_count());
  form.measured = measured_seasons(data, form);
  if (!fixes.empty()) refuse_impossible(study, data, form, options_);
  return form;
}

}  // namespace gpufish::robust
