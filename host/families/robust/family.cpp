// The robust design with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/robust/cautions.hpp"
#include "host/families/robust/choice.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/families/robust/ranking.hpp"
#include "host/families/robust/simulator.hpp"
#include "host/families/robust/tables.hpp"

namespace gpufish::robust {
namespace {

class RobustAssessment final : public Assessment {
 public:
  RobustAssessment(Options& options, InputFiles& inputs) : setup_(options, inputs) {}

  int first_year() const override { return setup_.whole_study().seasons.front().year; }
  int last_year() const override { return setup_.whole_study().seasons.back().year; }
  bool has_records() const override { return setup_.has_records(); }
  // Models of movement have false maxima.
  int usual_starts() const override { return setup_.formulas()[0][kMove] ? 5 : 0; }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    Study study = setup_.study(selection, notes);
    describe_design(study, notes);
    notes.known_alive = known_alive_in(study, setup_.adult_length());
    const Candidates all = setup_.candidates(std::move(study), notes);
    return make_problem(all.data, all.forms[0], selection.standard_errors);
  }

  BaseFit fit_base(const Selection& selection, Problem problem, const Fitter& fit) const override {
    DataNotes told;
    Candidates all = setup_.candidates(setup_.study(selection), told);
    std::vector<BaseFit> fits = fit_all(all, std::move(problem), fit);
    const std::size_t best = rank_forms(all, fits);
    if (best + 1 < fits.size() && selection.standard_errors) {
      // The starts that are reported are those of the last fit, so the best form comes last.
      Problem again = make_problem(all.data, all.forms[best]);
      fit(again);
    }
    if (has_estimates(fits[best].fit.status) && selection.standard_errors) {
      judge_design(*all.data, all.forms[best], fits[best]);
      add_tables(*all.data, all.forms[best], fits[best]);
    }
    return std::move(fits[best]);
  }

 private:
  Setup setup_;
};

Captions robust_captions() {
  const auto counts = [](const char* series, const char* title) {
    return DataCaption{
        series, title, "Fish", DataKind::kCounts, "release_year", "Year of the last release"};
  };
  const auto by_trip = [](const char* series, const char* title) {
    return DataCaption{series, title, "Fish", DataKind::kCounts, "trip", "Trip"};
  };
  Captions captions{.data = {counts("recaptures", "Recaptures in later seasons"),
                             counts("recoveries", "Dead recoveries"),
                             counts("never_seen", "Fish never seen again"),
                             by_trip("first_captures", "First captures of a season"),
                             by_trip("repeat_captures", "Recaptures within a season")},
                    .tables = {{"Rates that hold in every season",
                                {"survival", "capture_probability", "recapture_probability", "move",
                                 "leave", "stay_away", "report"}},
                               {"Coefficients",
                                {"logit_survival", "logit_capture", "logit_move", "logit_away",
                                 "logit_report"}}}};
  for (const auto& [name, title, unit, along] : std::initializer_list<std::array<const char*, 4>>{
           {"adults", "Adults", "Fish", "Year"},
           {"abundance", "Abundance", "Fish", "Year"},
           {"present", "Fish that are present", "Fish", "Year"},
           {"adults_present", "Adults that are present", "Fish", "Year"},
           {"survival", "Survival through a year", "Probability", "Year"},
           {"capture_probability", "Capture on a trip", "Probability", "Trip"},
           {"move", "Moving", "Probability", "Year"},
           {"leave", "Leaving", "Probability", "Year"},
           {"stay_away", "Staying away", "Probability", "Year"},
           {"report", "Report of a death", "Probability", "Year"}}) {
    const std::string own = name;
    captions.quantities.push_back({own, title, unit, along});
    captions.quantities.push_back(
        {own + "_at_length", title + std::string(", by length"), unit, "Length (mm)"});
    captions.quantities.push_back(
        {own + "(*", title + std::string(", by site or group"), unit, along});
  }
  return captions;
}

}  // namespace

Family family() {
  return {
      .title = "Closed captures, the robust design and multistate models",
      .models = {"robust"},
      .options = {{"capture", "FORMULA,...",
                   "On a trip [~ trip, and site:season and length where the data have them]",
                   kAssessing},
                  {"effort", "FILE", "A table of effort by trip and site; 0 where none was sampled",
                   kAssessing},
                  {"move", "FORMULA,...", "Between sites, against staying [~ site:to]", kFitting},
                  {"away", "FORMULA,...", "none, ~ 1 for random absence, or ~ was_away [none]",
                   kOpenFitting},
                  {"report", "FORMULA,...", "Of a dead fish [~ 1]", kFitting},
                  {"fix", "RATE=P,...", "Rates that are known, such as 'move[B>A]=0'", kFitting},
                  {"full-likelihood", "", "Make the uncaught fish a parameter", kFitting},
                  {"fill-gaps", "", "Interpolate a site's fish where it has no estimate", kFitting},
                  {"length-classes", "N", "Classes through which fish grow [20]", kOpenFitting},
                  {"season-gap", "DAYS|longest",
                   "Split seasons at such gaps, or each year at its longest [years]", kOpenFitting},
                  {"site-breaks", "MILE,...", "Cut the river into sites here", kOpenFitting},
                  {"most-sites", "N", "Merge sites until each has 30 recaptures [assess 6]",
                   kOpenFitting},
                  {"intervals", "YEARS,...", "Between a MARK file's occasions; 0 joins trips [1]",
                   kFitting},
                  {"live-dead", "", "A MARK file has pairs of codes", kFitting},
                  {"fish-covariates", "NAME,...", "The last columns of a MARK file", kFitting},
                  {"trips", "N", "Simulate so many trips in each season [as in the data]",
                   "simulate sweep"}},
      .trials = {"model=robust away=was_away length-classes=3 last-year=1992"},
      .load = load_as<RobustAssessment>,
      .simulators = {kModelSimulator},
      .design = read_robust_design,
      .captions = robust_captions(),
      .choose = choose_form};
}

}  // namespace gpufish::robust
