// The Cormack-Jolly-Seber model with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/cjs/cautions.hpp"
#include "host/families/cjs/comparison.hpp"
#include "host/families/cjs/m_array.hpp"
#include "host/families/cjs/problem.hpp"
#include "host/families/cjs/source.hpp"
#include "host/families/fitted_design.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish::cjs {
namespace {

class CjsAssessment final : public Assessment {
 public:
  CjsAssessment(Options& options, InputFiles& inputs)
      : source_(options.has("data") ? inputs.read(options.path("data")) : example_file("cjs.inp"),
                options),
        choices_(source_.choices()),
        forms_(options, inputs, choices_) {
    if (source_.has_records() && options.has("adult-length"))
      adult_length_ = options.number("adult-length", 0.0, above(0, limits::kLengthMm));
  }

  int first_year() const override { return source_.first_year(); }
  int last_year() const override { return source_.last_year(); }
  bool has_records() const override { return source_.has_records(); }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    return problem_with(forms_.main(), selection, notes);
  }

  BaseFit fit_base(const Selection& selection, Problem problem,
                   const std::function<Fit(Problem&)>& fit) const override {
    std::vector<Candidate> candidates;
    for (const Form& form : std::span(forms_.all()).subspan(1)) {
      if (form == forms_.main()) continue;
      DataNotes unused;
      Problem other = problem_with(form, selection, unused);
      candidates.emplace_back(form, other, fit(other));
    }
    BaseFit base = Assessment::fit_base(selection, std::move(problem), fit);
    candidates.emplace_back(forms_.main(), base.problem, base.fit);
    add_comparison(std::move(candidates), base);
    return base;
  }

 private:
  Problem problem_with(const Form& form, const Selection& selection, DataNotes& notes) const {
    Animals animals = source_.select(selection, form, notes);
    const GrowthCurve growth = growth_of(animals);
    if (has_records()) fill_lengths(animals, growth);
    Data data =
        m_array_of(animals, form.has_sizes() ? &growth : nullptr, adult_length_, form.capture.fish);
    data.covariates = forms_.covariates(form, data);

    notes.lines.push_back(printable(
        fmt::format("survival: {}; capture: {}", name_of(form.survival), name_of(form.capture))));
    if (form.has_sizes()) {
      notes.tell(
          "rates are given at the median length, {:.0f} mm, at which {} recaptures show growth of "
          "{:.0f} mm in a year",
          data.median_length, growth.pairs,
          growth.after(data.median_length, 1.0) - data.median_length);
    } else if (has_records() && !choices_.why_no_sizes.empty()) {
      notes.warnings.push_back("size has no effect in this fit, since " + choices_.why_no_sizes);
    }
    warn_of_blank_years(data, form, adult_length_.has_value(), notes);
    if (form.capture.size) doubt_small_fish(data, adult_length_.has_value(), notes);
    if (form.capture.fish) {
      notes.doubt("catchability",
                  "abundance rests on the fish that are seldom caught, and so on the normal shape "
                  "that is taken for their differences. The intervals leave that out, and in "
                  "simulation abundance is about a tenth too high. Take it as an upper figure, and "
                  "the fit without that effect as a lower one");
    }
    notes.known_alive = known_alive_of(animals, adult_length_);
    if (adult_length_ && *adult_length_ < source_.min_length()) {
      notes.doubt("small_fish",
                  "no fish under {0:g} mm is counted, so adults leaves out those from {1:g} mm up "
                  "to that, and is too low. Give --min-length {1:g}",
                  source_.min_length(), *adult_length_);
    }
    Problem problem = make_problem(data, form);
    notes.checks.emplace_back([parameters = problem.parameters](const Fit& fit, const Machine&) {
      return bound_doubt(parameters, fit);
    });
    return problem;
  }

  Source source_;
  Choices choices_;
  Forms forms_;
  std::optional<double> adult_length_;
};

Captions captions() {
  return {{{"adults", "Adults", "Fish"},
           {"abundance", "Abundance", "Fish"},
           {"jolly_abundance", "Abundance by the classic Jolly-Seber formula", "Fish"},
           {"survival", "Survival to the next year", "Probability"},
           {"survival_group#", "Survival to the next year, by group", "Probability"},
           {"survival_at_length", "Survival by length", "Probability", "Length (mm)"},
           {"capture_probability", "Capture", "Probability"},
           {"capture_probability_group#", "Capture, by group", "Probability"},
           {"capture_probability_at_length", "Capture by length", "Probability", "Length (mm)"}},
          {{"recaptures", "Recaptures", "Fish", DataKind::kCounts, "release_year",
            "Year of the last release"}},
          {},
          {{"Rates that hold in every year",
            {"survival", "capture_probability", "survival_sd", "capture_sd"}}}};
}

}  // namespace

Family family() {
  return {.title = "Cormack-Jolly-Seber, and the integrated model",
          .models = {"cjs"},
          .options = {{"survival-by", "EFFECT,...",
                       "constant, year, size, group or a covariate [size, if there are lengths]",
                       kOpenFitting},
                      {"capture-by", "EFFECT,...",
                       "The same; or fish, for lasting differences [year, and size]", kOpenFitting},
                      {"compare", "SURVIVAL/CAPTURE,...",
                       "More forms to rank by AICc, such as constant/year+size", "fit"}},
          .trials = {"model=cjs capture-by=constant survival-by=group", "model=cjs random=capture"},
          .claims = is_mark_file,
          .load = load_as<CjsAssessment>,
          .simulators = {kModelSimulator},
          .design = read_fitted_design,
          .captions = captions(),
          .borrowers = {"integrated"}};
}

}  // namespace gpufish::cjs
