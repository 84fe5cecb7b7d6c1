#include "host/studies/mcmc.hpp"

#include <fmt/core.h>

#include "host/cli/assess.hpp"
#include "host/cli/commands.hpp"
#include "host/input/limits.hpp"
#include "host/input/size_transitions.hpp"
#include "host/results/results.hpp"
#include "host/studies/mixing.hpp"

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
    options.refuse("iterations",
                   fmt::format("with {} chains this is over the limit of {} draws; use --thin",
                               plan.chains, limits::kReplicates));
  }
  return plan;
}

// The first three columns are those of R's posterior package.
std::string chain_draws_csv(const Problem& problem, const Posterior& posterior, int draws) {
  Table table(with_labels({".chain", ".iteration", ".draw"}, problem.quantities()));
  for (int i = 0; i < std::ssize(posterior.values[0]); ++i) {
    table.add(i / draws + 1).add(i % draws + 1).add(i + 1);
    for (const std::vector<double>& values : posterior.values) table.add(values[i]);
    table.end_row();
  }
  return std::move(table).csv();
}

void tell_chains(Run& run, const Posterior& posterior) {
  Table table({"chain", "step_size", "acceptance", "divergences", "evaluations"});
  int number = 0;
  int divergences = 0;
  for (const ChainSummary& chain : posterior.chains) {
    table.row(++number, chain.step_size, chain.acceptance, chain.divergences,
              static_cast<double>(chain.evaluations));
    divergences += chain.divergences;
  }
  run.add_file("chains.csv", std::move(table).csv());
  if (divergences > 0)
    run.warn(fmt::format("{} trajectories diverged, so the draws may miss part of the posterior",
                         divergences));
}

void tell_mixing(Run& run, const Problem& problem, const Posterior& posterior,
                 const McmcPlan& plan) {
  const std::vector<Quantity> quantities = problem.quantities();
  std::vector<Mixing> all(quantities.size());
  for_each_task(static_cast<int>(all.size()), run.machine,
                [&](int q) { all[q] = mixing_of(posterior.values[q], plan.chains); });

  Table table({"quantity", "index", "rhat", "ess_bulk", "ess_tail"});
  Mixing worst;
  for (std::size_t q = 0; q < all.size(); ++q) {
    table.row(quantities[q].name, quantities[q].index, all[q].rhat, all[q].ess_bulk,
              all[q].ess_tail);
    // An output that no parameter moves has only rounding error to mix.
    if (q >= problem.parameters.size()) continue;
    worst.rhat = std::fmax(worst.rhat, all[q].rhat);
    worst.ess_bulk = std::fmin(worst.ess_bulk, std::fmin(all[q].ess_bulk, all[q].ess_tail));
  }
  run.add_file("mixing.csv", std::move(table).csv());
  run.record.facts["max_rhat"] = worst.rhat;
  run.record.facts["min_ess"] = worst.ess_bulk;
  run.summary << fmt::format(
      "MCMC: {} chains of {} draws; largest R-hat {}, smallest effective size {}\n", plan.chains,
      plan.draws, fixed(worst.rhat, 3), fixed(worst.ess_bulk, 0));
  if (posterior.restarts > 0)
    run.summary << fmt::format("  {} earlier runs served only to learn the posterior's shape\n",
                               posterior.restarts);
  // The warning's limits are those of Vehtari and others (2021).
  if (!(worst.rhat <= 1.05)) {
    run.fall_short("the chains have not converged (R-hat is above 1.05); run them for longer");
  } else if (worst.rhat > kMixedRhat || worst.ess_bulk < 400) {
    run.warn("R-hat is above 1.01 or an effective size is below 400; run the chains for longer");
  }
}

}  // namespace

int mcmc_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  const FitPlan plan = read_plan(run, *assessment, false);
  const McmcPlan mcmc = read_mcmc(run);
  run.begin();

  Assessed main = assess(run, *assessment, selection, plan);
  const Posterior posterior = run_mcmc(main.problem, main.base, mcmc, run.machine);
  run.add_file("base_estimates.csv", estimates_csv(main.estimates));
  main.estimates = posterior_estimates(main.problem, posterior.values);
  tell_main_fit(run, main, plan);
  tell_chains(run, posterior);
  tell_mixing(run, main.problem, posterior, mcmc);
  run.add_file("draws.csv", chain_draws_csv(main.problem, posterior, mcmc.draws));
  if (main.problem.posterior_files) {
    for (OutputFile& file : main.problem.posterior_files(run.seed(), posterior.values)) {
      // Another command will read it, far from this run's verdict.
      if (!run.record.converged() && file.name.ends_with(".dat"))
        file.content.insert(0, fmt::format("{}\n", kUnconvergedMark));
      run.add_file(std::move(file.name), std::move(file.content));
    }
  }
  run.summary << "Posterior medians, standard deviations and central intervals:\n\n"
              << headline_text(main.problem, main.estimates);
  return run.finish();
}

}  // namespace gpufish
