#include "host/cli/steps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/agreement.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::vector<std::string> labels_with(const Problem& problem, const Fit& fit, Standing standing) {
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < fit.standing.size(); ++i) {
    if (fit.standing[i] == standing) labels.push_back(problem.parameters[i].label());
  }
  return labels;
}

// `find_fault` returns nothing if there is none.
void drop_gpu_if_faulty(Run& run, const std::function<std::string()>& find_fault) {
  if (!run.gpu_on_trial() || run.machine.backend != Backend::kCuda) return;
  std::string fault;
  try {
    fault = find_fault();
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    fault = error.what();
  }
  if (fault.empty()) return;
  run.warn(
      fmt::format("the GPU failed its check against the reference ({}); using the CPU", fault));
  run.machine.backend = best_cpu_backend();
}

}  // namespace

void tell_account(Run& run, const Account& account) {
  const std::string data =
      account.source.empty() ? name_of_path(run.options.path("data")) : account.source;
  run.summary << "Data: "
              << (data.empty() ? "the built-in simulated example (use --data for your own)" : data)
              << '\n';
  for (const std::string& line : account.lines) run.summary << "  " << line << '\n';
  for (const std::string& warning : account.warnings) run.warn(warning);
  for (const Doubt& doubt : account.doubts) run.doubt(doubt);
  for (const auto& [option, value] : account.suggestions) run.next_command.suggest(option, value);
  for (const auto& [name, list] : account.lists) run.record.lists[name] = list;
  for (const auto& [name, total] : account.totals) run.record.facts[name] = total;
  run.list_rows(data, account.left_out, "left_out.csv", "could not be used");
}

void vet_gpu(Run& run, const Problem& problem, const ReplicatePlan& plan) {
  constexpr int kFirstBatch = 32;
  drop_gpu_if_faulty(run, [&] {
    const bool draws_tables = plan.draws_tables();
    Draws draws =
        draws_tables ? problem.draws(plan.resample, cold_job(problem).start.point) : Draws{};
    draws.seed = plan.seed;
    const auto batch = problem.kernels->make_batch({Backend::kCuda, kFirstBatch}, draws);
    const Agreement agreement =
        compare_with_reference(problem, draws_tables ? &draws : nullptr, *batch, kFirstBatch);
    return agreement.good() ? "" : agreement.describe();
  });
}

void vet_gpu(Run& run, const Population& population) {
  drop_gpu_if_faulty(run, [&] {
    return std::string(matches_reference(population, Backend::kCuda) ? "" : "different fish");
  });
}

void judge_fit(Run& run, const Problem& problem, const Fit& fit, const std::string& which,
               bool superseded) {
  if (superseded && !succeeded(fit.status)) {
    run.warn(
        fmt::format("{} did not converge ({}), so do not rely on base_estimates.csv; the "
                    "population replicates do not rest on it",
                    which, status_name(fit.status)));
  } else if (!succeeded(fit.status)) {
    run.fall_short(fmt::format("{} did not converge ({}): {}", which, status_name(fit.status),
                               status_meaning(fit.status)));
  }
  const auto mention = [&](Standing standing, std::string_view meaning) {
    const auto labels = labels_with(problem, fit, standing);
    if (!labels.empty()) run.warn(fmt::format("{}: {}: {}", which, meaning, listed(labels)));
  };
  mention(Standing::kOnBound, "on a bound, so without a standard error");
  mention(Standing::kOnRidge, "not identified");
  mention(Standing::kNoFish, "at the boundary of no unmarked fish");
  mention(Standing::kUndetermined, "at a boundary, for want of marks or recaptures");
}

void judge_replicates(Run& run, const Replicates& replicates, const std::string& which) {
  if (replicates.failures() == 0) return;
  std::map<Status, int> counts;
  for (const FitSummary& fit : replicates.fits) {
    if (!succeeded(fit.status)) ++counts[fit.status];
  }
  if (counts.contains(Status::kNotRun) && counts[Status::kNotRun] == std::ssize(replicates.fits)) {
    return run.fall_short(fmt::format(
        "no {} were run, since the fit that they start from has no estimate, or one too large to "
        "simulate; there are probably too few recaptures. Fix what can be fixed, such as "
        "mortality, "
        "or try --model asmr3 with a lower --terminal-age",
        which));
  }
  std::vector<std::string> reasons;
  reasons.reserve(counts.size());
  for (const auto& [status, count] : counts)
    reasons.push_back(fmt::format("{} {}", count, status_name(status)));
  const std::string message =
      fmt::format("{} of {} {} did not converge ({}), and add only what they could estimate",
                  replicates.failures(), replicates.fits.size(), which, fmt::join(reasons, ", "));
  if (replicates.too_many_failures()) return run.fall_short(message);
  run.warn(message);
}

}  // namespace gpufish
