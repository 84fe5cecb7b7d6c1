#include <fmt/format.h>

#include "host/assess/studies.hpp"
#include "host/commands/advice_report.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/limits.hpp"
#include "host/input/size_transitions.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

McmcPlan read_mcmc(Run& run) {
  Options& options = run.options;
  const bool metropolis = options.choice("sampler", "hmc", {"hmc", "metropolis"}) == "metropolis";
  McmcPlan plan{metropolis ? Sampler::kMetropolis : Sampler::kHamiltonian};
  plan.chains = options.integer("chains", 16, 1, limits::kBatchSize);
  plan.draws = options.integer("iterations", 500, 6, limits::kReplicates);
  plan.warmup = options.integer("warmup", metropolis ? 2000 : 200, 0, 100'000'000);
  plan.thin = options.integer("thin", metropolis ? 20 : 1, 1, 1000);
  plan.seed = run.seed();
  if (std::int64_t{plan.chains} * plan.draws > limits::kReplicates) {
    options.refuse("iterations", "with {} chains this is over the limit of {} draws; use --thin",
                   plan.chains, limits::kReplicates);
  }
  return plan;
}

// The first three columns are those of R's posterior package.
Table chain_draws_table(const Problem& problem, const Posterior& posterior, int draws) {
  Table table(with_labels({".chain", ".iteration", ".draw"}, problem.quantities()));
  for (int i = 0; i < std::ssize(posterior.values[0]); ++i) {
    table.add(i / draws + 1).add(i % draws + 1).add(i + 1);
    for (const std::vector<double>& values : posterior.values) table.add(values[i]);
    table.end_row();
  }
  return table;
}

void report_chains(Run& run, const Posterior& posterior) {
  Table table({"chain", "step_size", "acceptance", "divergences", "evaluations"});
  int number = 0;
  for (const ChainSummary& chain : posterior.chains) {
    table.row(++number, chain.step_size, chain.acceptance, chain.divergences,
              static_cast<double>(chain.evaluations));
  }
  run.add_file("chains.csv", std::move(table));
}

void report_mixing(Run& run, const Problem& problem, const PosteriorStudy& study,
                   const McmcPlan& plan) {
  Table table({"quantity", "index", "rhat", "ess_bulk", "ess_tail"});
  auto mixing = study.mixing.begin();
  for (const Quantity& quantity : problem.quantities()) {
    table.row(quantity.name, quantity.index, mixing->rhat, mixing->ess_bulk, mixing->ess_tail);
    ++mixing;
  }
  run.add_file("mixing.csv", std::move(table));
  run.record.facts["max_rhat"] = study.largest_rhat;
  run.record.facts["min_ess"] = study.smallest_ess;
  run.say("MCMC: {} chains of {} draws; largest R-hat {}, smallest effective size {}\n",
          plan.chains, plan.draws, fixed(study.largest_rhat, 3), fixed(study.smallest_ess, 0));
  if (study.posterior.stretch > 1.0)
    run.say("  the chains were slow to agree, so they ran {:.3g} times as long\n",
            study.posterior.stretch);
}

}  // namespace

int mcmc_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  FitOptions plan = read_fit_options(run, *assessment, false);
  McmcPlan mcmc = read_mcmc(run);
  const std::optional<ProjectionPlan> projection = read_projection(run, *assessment, selection);
  run.begin();
  plan.replicates.journal = mcmc.journal = run.open_journal();

  Assessed main = assess(*assessment, selection, plan, run.machine);
  run.add(main.findings);
  const PosteriorStudy study = posterior_study(main, mcmc);
  run.add_file("base_estimates.csv", estimates_table(main.estimates));
  main.estimates = study.estimates;
  std::optional<Advice> advice;
  if (projection) {
    advice = advise(*assessment, selection, *projection, main, study.posterior.values, run.seed());
    std::ranges::copy(advice->estimates(), std::back_inserter(main.estimates));
  }
  report_main_fit(run, main, plan);
  run.add(study.findings);
  report_chains(run, study.posterior);
  report_mixing(run, main.base.problem, study, mcmc);
  run.add_file("draws.csv", chain_draws_table(main.base.problem, study.posterior, mcmc.draws));
  for (OutputFile& file :
       assessment->posterior_files(selection, run.seed(), study.posterior.values)) {
    // Another command will read it, far from this run's verdict.
    if (!run.record.converged() && file.name.ends_with(".dat"))
      file.content.insert(0, fmt::format("{}\n", kUnconvergedMark));
    run.add_file(std::move(file));
  }
  run.summary << "Posterior medians, standard deviations and central intervals:\n\n"
              << headline_text(main.base.problem, main.estimates);
  if (advice) report_advice(run, *advice);
  return run.finish();
}

}  // namespace gpufish
