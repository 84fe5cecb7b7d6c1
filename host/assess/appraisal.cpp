#include "host/assess/appraisal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/text.hpp"
#include "models/tape/graph.hpp"

namespace gpufish {
namespace {

// What the integrated model settled by refitting.
ModelChoice::Settings settled_in(const Assessed& main) {
  ModelChoice::Settings settings;
  for (const Estimate& row : main.base_estimates) {
    std::string name = row.quantity.name;
    if (!is_among(name, "c_hat marks_weight") && !name.ends_with("_dev_sd")) continue;
    std::ranges::replace(name, '_', '-');
    settings.emplace_back(name, fmt::to_string(row.estimate));
  }
  return settings;
}

}  // namespace

Appraisal::Appraisal(Options& options, InputFiles& inputs, const Machine& machine)
    : inputs_(inputs), choice_(choose_models(options, inputs, machine)) {
  if (choice_.integrated) {
    Options own = integrated_options_ = with(options, *choice_.integrated);
    integrated_ = load_assessment(own, inputs);
    options.count_as_read(own, {"model"});
  }
  if (!choice_.cjs) return;
  Options own = with(options, *choice_.cjs);
  cjs_ = load_assessment(own, inputs);
  if (!integrated_) options.count_as_read(own, {"model"});
}

void Appraisal::look_back(const Appraised& so_far, int peels, Journal* journal,
                          std::optional<Retrospective>& study) const {
  const bool is_integrated = so_far.model == "integrated";
  peels = std::min(peels, is_integrated ? choice_.integrated_peels : choice_.cjs_peels);
  if (peels < 1) return;
  if (!is_integrated) {
    study =
        retrospective_study(*cjs_, choice_.selection, {{.journal = journal}}, so_far.main, peels);
    return;
  }
  Options held = with(integrated_options_, settled_in(so_far.main));
  study = retrospective_study(*load_assessment(held, inputs_), choice_.selection,
                              {.replicates = {.journal = journal}, .near = &so_far.main.base},
                              so_far.main, peels);
}

Appraised Appraisal::run(FitPlan plan, int peels, const Machine& machine) const {
  Appraised result{integrated_ ? "integrated" : "cjs", choice_.reasons};
  Assessed& main = result.main;
  plan.starts_follow_a_fit = true;
  std::string failure;
  try {
    main = assess_base(assessment(), choice_.selection, plan, machine);
    failure = fmt::format("did not converge ({})", status_name(main.base.fit.status));
  } catch (const tape::TooLarge&) {
    if (!integrated_ || !cjs_) throw;
    failure = "is too large for so many years, which --first-year would cut";
    main.machine = machine;
  }
  if (integrated_ && cjs_) {
    Assessed beside = assess_base(*cjs_, choice_.selection, {plan.replicates}, main.machine);
    if (!succeeded(main.base.fit.status) &&
        (succeeded(beside.base.fit.status) || !main.base.problem.kernels)) {
      result.model = "cjs";
      result.reasons.push_back(
          fmt::format("the integrated model {}, so the estimates are those of cjs", failure));
      main = std::move(beside);
      main.findings.warn(result.reasons.back());
      main.findings.doubt(
          Doubt{"fallback", result.reasons.back() + ", and no other model has checked them"});
    } else if (succeeded(main.base.fit.status) && has_estimates(beside.base.fit.status)) {
      result.comparison =
          compare_models(main.base.problem.headline[0], main.estimates, beside.estimates);
      main.findings.doubt(disagreement_doubt(*result.comparison));
    } else if (succeeded(main.base.fit.status)) {
      main.findings.warn("cjs did not converge, so no other model has checked these estimates");
    }
  }
  main.findings.add(choice_.findings);
  if (succeeded(main.base.fit.status))
    look_back(result, peels, plan.replicates.journal, result.retrospective);
  if (result.retrospective) judge_peels(*result.retrospective, main);

  add_replicates(main, result.model == "cjs" ? *cjs_ : *integrated_, choice_.selection,
                 plan.replicates);
  sum_up_replicates(main, plan.replicates);
  return result;
}

}  // namespace gpufish
