#include <fmt/format.h>

#include <algorithm>

#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/engine/effects.hpp"

namespace gpufish {
namespace {

// Odd, so that the last pack or block is ragged.
constexpr int kReplicates = 3;
constexpr int kTables = 11;
constexpr double kEstimateTolerance = 1e-6;

Options options_of(std::string_view trial) {
  Options options;
  std::istringstream words{std::string(trial)};
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    options.add({{word.substr(0, equals)}, {word.substr(equals + 1)}});
  }
  return options;
}

// Of the outputs, where both fits converged; and infinite if only one did.
double estimate_error(const Problem& problem, const Replicates& actual,
                      const Replicates& expected) {
  double worst = 0.0;
  for (std::size_t q = problem.parameters.size(); q < expected.values.size(); ++q) {
    worst = std::max(worst, relative_error(actual.values[q], expected.values[q]));
    if (expected.variances.empty()) continue;
    const auto widened = [q](const Replicates& each) {
      return std::vector<double>(each.variances[q].begin(), each.variances[q].end());
    };
    // They are kept in single precision.
    worst = std::max(worst, 0.01 * relative_error(widened(actual), widened(expected)));
  }
  return worst;
}

bool run_trial(std::string_view trial, std::span<const Backend> backends, std::ostream& out) {
  Options options = options_of(trial);
  InputFiles inputs;
  const auto assessment = load_assessment(options, inputs);
  const ReplicatePlan plan{kReplicates,
                           read_replicates(options, assessment->resamplings()).resample, 1};
  DataNotes notes;
  const Problem problem = assessment->problem({}, notes);
  const Fit base = fit_once(problem, {best_cpu_backend()});
  Draws draws = problem.draws(plan.resample, whole_point(problem, base));
  draws.seed = plan.seed;
  // Rounding can lead to another optimum where there are many, so only kernels are compared then.
  const bool refits = succeeded(base.status) && !problem.many_optima;
  const Replicates expected = refits ? run_replicates(problem, base, plan, {}) : Replicates{};

  out << trial << '\n';
  bool passed = true;
  for (const Backend backend : backends) {
    const auto batch = problem.kernels->make_batch({backend, kTables}, draws);
    const Agreement agreement = compare_with_reference(problem, &draws, *batch, kTables);
    const double error =
        refits ? estimate_error(problem, run_replicates(problem, base, plan, {backend}), expected)
               : 0.0;
    const bool good = agreement.good() && error <= kEstimateTolerance;
    out << fmt::format("  {:<15} {:<7}{}{}\n", describe(backend), good ? "ok" : "FAILED",
                       agreement.describe(),
                       refits ? fmt::format(", estimates within {:.0e}", error) : "");
    passed = passed && good;
  }
  return passed;
}

bool run_simulator_trial(std::string_view trial, std::span<const Backend> backends,
                         std::ostream& out) {
  Options options = options_of(trial);
  InputFiles inputs;
  const Machine machine;
  DesignContext context{inputs, machine};
  const Population population = read_fish_design(options, context)->population(1, 0);
  out << trial << '\n';
  bool passed = true;
  for (const Backend backend : backends) {
    const bool good = matches_reference(population, backend);
    out << fmt::format("  {:<15} {}\n", describe(backend),
                       good ? "ok     identical fish" : "FAILED different fish");
    passed = passed && good;
  }
  return passed;
}

}  // namespace

int selftest_command(Run& run) {
  std::ostream& out = run.summary;
  const std::string name = run.options.choice("backend", "auto", {"auto", "cuda", "cpu"});
  choose_device(run.options.integer("device", 0, 0, 1023));
  out << "Comparing each back end with the reference, on the built-in simulated examples.\n";
  std::vector<Backend> backends;
  for (const Backend backend : kBackends) {
    if (backend == Backend::kReference || (name != "auto" && backend_name(backend) != name))
      continue;
    const std::string why = why_unavailable(backend);
    if (why.empty()) {
      backends.push_back(backend);
    } else if (name == "cuda") {
      run.options.refuse("backend", "cuda cannot run: " + why);
    } else {
      out << fmt::format("{} is skipped: {}\n", describe(backend), why);
    }
  }
  bool passed = true;
  for (const Family& family : families()) {
    for (const std::string_view trial : family.trials) {
      run.tell_news();
      passed = run_trial(trial, backends, out) && passed;
    }
  }
  for (const char* trial : {"simulator=age assigned-age=key tag-loss=0.05 capture-cv=0.3",
                            "simulator=length steps-per-year=4 handling-death=0.02"}) {
    passed = run_simulator_trial(trial, backends, out) && passed;
  }
  out << (passed ? "The self-test passed.\n"
                 : "The self-test FAILED: do not use those back ends.\n");
  return passed ? kExitDone : kExitRefused;
}

}  // namespace gpufish
