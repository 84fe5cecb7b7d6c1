// One timed job with random effects, on one thread, for bench/random_effects.py.
//
//   effects SOURCE MODEL REPLICATES    a fit, and then refits with their standard errors
//   effects SOURCE series YEARS        a fit with its standard errors
//
// It prints how many fits converged, and their mean number of evaluations.
#include "host/engine/effects.hpp"
#include "bench/effects_models.hpp"
#include "host/engine/base_fit.hpp"

namespace {

using namespace gpufish;

void run_job(const std::string& source, const std::string& name, int size) {
  const Machine machine{best_cpu_backend(), 1};
  const bool is_series = name == "series";
  const Problem problem = problem_of(is_series ? effects_models::long_series(size)
                                               : effects_models::equations_named(name, source));
  int converged = 0;
  double evaluations = 0.0;
  const auto count = [&](int /*task*/, const Fit& fit) {
    converged += succeeded(fit.status) && std::isfinite(fit.variances.back()) ? 1 : 0;
    evaluations += fit.evaluations;
  };
  const Fit base = fit_once(problem, machine);
  if (is_series) {
    count(0, base);
  } else {
    FitJob job = warm_job(problem, base);
    job.draws = draws_about(problem, base, Resample::kParametric, false);
    job.tasks = size;
    job.detail = Detail::kVariances;
    job.collect = count;
    run_fits(problem, machine, job);
  }
  fmt::print("{} {:.1f}\n", converged, evaluations / (is_series ? 1 : size));
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 4) throw std::invalid_argument("usage: effects SOURCE MODEL SIZE");
  run_job(arguments[1], arguments[2], std::stoi(arguments[3]));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());  // NOLINT(cert-err33-c)
  return 1;
}
