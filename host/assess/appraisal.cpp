#include "host/assess/appraisal.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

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
  if (choice_.robust) {
    Options own = without(with(options, *choice_.robust), "covariates");
    robust_ = load_assessment(own, inputs);
    std::vector<std::string> chosen{"model"};
    for (const auto& [name, value] : own.in_force()) {
      if (!choice_.robust_leads && !options.has(name)) chosen.push_back(name);
    }
    options.count_as_read(own, chosen);
  }
  if (!choice_.cjs) return;
  Options own = with(options, *choice_.cjs);
  cjs_ = load_assessment(own, inputs);
  if (!integrated_) options.count_as_read(own, {"model"});
}

const Assessment& Appraisal::model_named(std::string_view name) const {
  return name == "integrated" ? *integrated_ : (name == "cjs" ? *cjs_ : *robust_);
}

void Appraisal::look_back(const Appraised& so_far, int peels, Journal* journal,
                          std::optional<Retrospective>& study) const {
  const bool is_integrated = so_far.model == "integrated";
  const bool is_robust = so_far.model == "robust";
  peels = std::min(peels, is_integrated ? choice_.integrated_peels
                                        : (is_robust ? choice_.robust_peels : choice_.cjs_peels));
  if (peels < 1) return;
  if (!is_integrated) {
    study = retrospective_study(
        model_named(so_far.model), choice_.selection,
        {.replicates = {.journal = journal}, .near = is_robust ? &so_far.main.base : nullptr},
        so_far.main, peels);
    return;
  }
  Options held = with(integrated_options_, settled_in(so_far.main));
  study = retrospective_study(*load_assessment(held, inputs_), choice_.selection,
                              {.replicates = {.journal = journal}, .near = &so_far.main.base},
                              so_far.main, peels);
}

Appraised Appraisal::by_years(const FitPlan& plan, const Machine& machine) const {
  Appraised result{integrated_ ? "integrated" : "cjs", choice_.reasons};
  Assessed& main = result.main;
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
  return result;
}

// If it takes the lead, `kept` become the yearly model's outputs, some of which it lacks.
void Appraisal::add_robust(const FitPlan& plan, const Machine& machine, Appraised& result,
                           std::vector<Estimate>& kept) const {
  Assessed& yearly = result.main;
  const bool is_alone = !integrated_ && !cjs_;
  FitPlan own{plan.replicates,
              choice_.robust_leads ? std::min(plan.starts, robust_->usual_starts()) : 0};
  own.starts_follow_a_fit = true;
  Assessed robust =
      assess_base(*robust_, choice_.selection, own, is_alone ? machine : yearly.machine);
  const std::string quantity = robust.base.problem.headline[0];
  if (!is_alone && !succeeded(robust.base.fit.status)) {
    result.reasons.emplace_back("the robust design did not converge, so it is not used");
    if (choice_.robust_leads) {
      yearly.findings.doubt(Doubt::of("design",
                                      "the records show effects of {}, which these estimates leave "
                                      "out, since the robust design did not converge. "
                                      "Try --model robust with a simpler form",
                                      fmt::join(choice_.missed, " and ")));
    }
    return;
  }
  if (succeeded(yearly.base.fit.status)) {
    result.robust_comparison = compare_models(quantity, yearly.estimates, robust.estimates);
    result.robust_comparison->models = {result.model, "robust"};
    if (!choice_.robust_leads) yearly.findings.doubt(disagreement_doubt(*result.robust_comparison));
  }
  if (!choice_.robust_leads) return;
  if (succeeded(yearly.base.fit.status)) {
    kept.assign(yearly.estimates.begin() + std::ssize(yearly.base.problem.parameters),
                yearly.estimates.end());
    std::ranges::copy_if(yearly.base.files, std::back_inserter(robust.base.files),
                         [](const OutputFile& file) { return file.name == "biology.toml"; });
    result.reasons.push_back(fmt::format(
        "outputs that the robust design lacks, such as recruits or growth, are still those of {}",
        result.model == "cjs" ? "cjs" : "the integrated model"));
  }
  result.model = "robust";
  robust.findings.add({.doubts = choice_.robust_doubts});
  yearly = std::move(robust);
}

Appraised Appraisal::run(FitPlan plan, int peels, const Machine& machine) const {
  plan.starts_follow_a_fit = true;
  Appraised result = integrated_ || cjs_ ? by_years(plan, machine) : Appraised{{}, choice_.reasons};
  std::vector<Estimate> kept;
  if (robust_) add_robust(plan, machine, result, kept);
  Assessed& main = result.main;
  main.findings.add(choice_.findings);
  if (succeeded(main.base.fit.status))
    look_back(result, peels, plan.replicates.journal, result.retrospective);
  if (result.retrospective) judge_peels(*result.retrospective, main);

  add_replicates(main, model_named(result.model), choice_.selection, plan.replicates);
  sum_up_replicates(main, plan.replicates);
  std::set<std::string> names;
  for (const Estimate& row : main.estimates) names.insert(row.quantity.name);
  std::erase_if(kept, [&](const Estimate& row) { return names.contains(row.quantity.name); });
  main.estimates.insert(main.estimates.end(), kept.begin(), kept.end());
  return result;
}

}  // namespace gpufish
