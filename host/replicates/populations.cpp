#include "host/replicates/populations.hpp"

#include <algorithm>
#include <utility>

#include "host/engine/base_fit.hpp"
#include "host/input/error.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

// These many fix a feedback to within about 0.03, and fewer than ten say next to nothing.
constexpr int kMostSecondLevel = 200;
constexpr std::size_t kFewestSecondLevel = 10;
// A replicate that is this many times too high is not simulated in its turn.
constexpr double kRunaway = 20.0;

// [quantity][replicate] ln(estimate / truth)
using Errors = std::vector<std::vector<double>>;

int partner(int replicate, int total) {
  return (replicate + 1) % std::min(total, kMostSecondLevel);
}

bool can_be_simulated(const Problem& problem, const Fit& fit) {
  return has_estimates(fit.status) && !std::isnan(fit.values[problem.main_quantity()]);
}

Errors fit_populations(const Problem& problem, const Fit& centre, int count, const Machine& machine,
                       const std::function<Resimulated(int)>& make,
                       const std::function<void(int, const Fit&)>& keep) {
  Errors errors(centre.values.size(), std::vector<double>(count));
  if (count == 0) return errors;
  std::vector<std::vector<double>> in_hand(count);
  FitJob job = warm_job(problem, centre);
  job.tasks = count;
  job.data = [&](int replicate) {
    Resimulated population = make(replicate);
    for (std::size_t q = 0; q < errors.size(); ++q)
      errors[q][replicate] = -std::log(population.truth[q]);
    return in_hand[replicate] = std::move(population.data);
  };
  job.collect = [&](int replicate, Fit fit) {
    problem.resimulator->refine(std::exchange(in_hand[replicate], {}), fit);
    keep(replicate, fit);
    for (std::size_t q = 0; q < errors.size(); ++q) {
      const double error = errors[q][replicate] + std::log(fit.values[q]);
      errors[q][replicate] = has_estimates(fit.status) && std::isfinite(error) ? error : kMissing;
    }
  };
  run_fits(problem, machine, job);
  return errors;
}

// The bias is worked out from a fit that has errors of its own, so the correction has errors too.
// This is the spread of the corrected estimate over that of the plain one. It comes from the bias
// in populations simulated from the replicates' fits, and above all from its slope on their errors.
// Such a population shares its random numbers with the next replicate, whose error then cancels
// nearly all of its noise.
double gain_of(const std::vector<double>& first, const std::vector<double>& second,
               int first_replicate, int total) {
  std::vector<double> errors;
  std::vector<double> shifts;
  std::vector<double> seconds;
  std::vector<double> partners;
  for (std::size_t r = 0; r < second.size(); ++r) {
    const int next = partner(first_replicate + static_cast<int>(r), total) - first_replicate;
    if (next < 0 || next >= std::ssize(first)) continue;  // it is in another part
    const double shift = second[r] - first[next];
    if (std::isnan(shift + first[r])) continue;
    errors.push_back(first[r]);
    shifts.push_back(shift);
    seconds.push_back(second[r]);
    partners.push_back(first[next]);
  }
  const double variance = variance_of(errors);
  if (errors.size() < kFewestSecondLevel || !(variance > 0.0)) return 1.0;
  const double slope = covariance_of(errors, shifts) / variance;
  // The rest of the shifts' variance is that of the bias, and some noise. The first alone makes the
  // second level's errors vary more than their partners'.
  const double rest =
      std::min(variance_of(shifts), variance_of(seconds) - variance_of(partners)) / variance -
      slope * slope;
  return std::sqrt((1.0 - slope) * (1.0 - slope) + std::max(0.0, rest));
}

}  // namespace

void Populations::run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                      const Machine& machine, Replicates& result) const {
  if (!problem.resimulator) throw InputError("--resample: population needs --survival length");
  const std::vector<double> observed = problem.resimulator->observed();
  FitJob job = warm_job(problem, base);
  job.data = [&](int) { return std::vector(observed); };
  Fit centre = fit_once(problem, machine, job);
  problem.resimulator->refine(observed, centre);
  if (!can_be_simulated(problem, centre)) return;
  const Resimulator::Sources sources =
      problem.resimulator->sources(observed, centre.parameters, plan.seed, machine.alone());
  const Resimulator::Source source = sources(observed, centre.parameters);
  if (!source) return;

  const auto count = static_cast<int>(result.fits.size());
  const int kept = std::clamp(kMostSecondLevel - result.first, 0, count);
  std::vector<std::vector<double>> data(kept);
  std::vector<std::vector<double>> parameters(kept);
  const auto from_centre = [&](int r) {
    Resimulated population = source(plan.seed, result.first + r, machine.alone());
    if (r < kept) data[r] = population.data;
    return population;
  };
  result.values =
      fit_populations(problem, centre, count, machine, from_centre, [&](int r, const Fit& fit) {
        result.fits[r] = static_cast<const FitSummary&>(fit);
        const std::size_t main = problem.main_quantity();
        if (r < kept && can_be_simulated(problem, fit) &&
            fit.values[main] < kRunaway * centre.values[main])
          parameters[r] = fit.parameters;
      });

  const auto from_replicate = [&](int r) {
    Resimulator::Source own;
    if (!parameters[r].empty()) own = sources(data[r], parameters[r]);
    if (!own) return Resimulated{observed, std::vector(centre.values.size(), kMissing)};
    return own(plan.seed, partner(result.first + r, plan.count), machine.alone());
  };
  result.second_level =
      fit_populations(problem, centre, kept, machine, from_replicate, [](int, const Fit&) {});
  result.centre = centre.values;
}

void Populations::settle(Replicates& replicates, int total) const {
  if (replicates.centre.empty()) return;
  for (std::size_t q = 0; q < replicates.values.size(); ++q) {
    std::vector<double>& values = replicates.values[q];
    const double bias = mean_of(without_missing(values));
    const double gain = gain_of(values, replicates.second_level[q], replicates.first, total);
    for (double& value : values)
      value = replicates.centre[q] * std::exp(-bias - gain * (value - bias));
  }
  replicates.centre.clear();
  replicates.second_level.clear();
}

}  // namespace gpufish
