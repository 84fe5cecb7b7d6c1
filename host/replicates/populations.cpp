#include "host/replicates/populations.hpp"

#include <algorithm>
#include <utility>

#include "host/engine/base_fit.hpp"
#include "host/input/error.hpp"
#include "host/maths/statistics.hpp"
#include "host/replicates/log.hpp"
#include "host/simulation/population.hpp"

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

struct PopulationJob {
  int first = 0;
  int end = 0;
  std::function<std::optional<PlannedPopulation>(int)> plan;
  std::vector<double> stand_in;  // the data of a replicate that has no population
  std::function<void(int, const Resimulated&, const Fit&)> keep;
};

// Calls take(replicate, its population) for each that has one.
void simulate_range(const Resimulator& resimulator, const PopulationJob& work,
                    TaskQueue::Range range, const Machine& machine,
                    const std::function<void(int, Resimulated)>& take) {
  const Machine threads{.threads = machine.threads};
  const auto at_once = static_cast<int>(machine.populations_at_once(resimulator.needs_events()));
  for (int first = range.first, end = first + range.count; first < end; first += at_once) {
    std::vector<std::optional<PlannedPopulation>> plans(std::min(at_once, end - first));
    for_each_task(static_cast<int>(plans.size()), threads,
                  [&](int i) { plans[i] = work.plan(first + i); });
    std::vector<int> planned;
    std::vector<Population> populations;
    for (int i = 0; i < std::ssize(plans); ++i) {
      if (!plans[i]) continue;
      planned.push_back(i);
      populations.push_back(std::move(plans[i]->fish));
    }
    const std::vector<Harvest> harvests =
        simulate(populations, resimulator.needs_events(), machine);
    for_each_task(static_cast<int>(planned.size()), threads, [&](int k) {
      take(first + planned[k], plans[planned[k]]->record(populations[k], harvests[k]));
    });
  }
}

void fit_populations(const Problem& problem, const Fit& centre, const Machine& machine,
                     const PopulationJob& work, Errors& errors) {
  if (work.first >= work.end) return;
  std::vector<Resimulated> in_hand(work.end);
  FitJob job = refit_job(problem, centre);
  job.first_task = work.first;
  job.tasks = work.end;
  job.prepare = [&](TaskQueue::Range range, const Machine& own) {
    simulate_range(
        *problem.resimulator, work, range, own,
        [&](int replicate, Resimulated population) { in_hand[replicate] = std::move(population); });
  };
  job.data = [&](int replicate) {
    return in_hand[replicate].data.empty() ? work.stand_in : in_hand[replicate].data;
  };
  job.data_on_device = [&](int replicate) { return in_hand[replicate].on_device; };
  job.collect = [&](int replicate, Fit fit) {
    const Resimulated population = std::exchange(in_hand[replicate], {});
    if (population.data.empty()) return;
    problem.resimulator->refine(population, fit);
    for (std::size_t q = 0; q < errors.size(); ++q) {
      const double error = std::log(fit.values[q]) - std::log(population.truth[q]);
      errors[q][replicate] = has_estimates(fit.status) && std::isfinite(error) ? error : kMissing;
    }
    if (work.keep) work.keep(replicate, population, fit);
  };
  run_fits(problem, machine, job);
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
  problem.resimulator->refine({observed}, centre);
  if (!can_be_simulated(problem, centre)) return;
  const Resimulator::Sources sources =
      problem.resimulator->sources(observed, centre.parameters, plan.seed, machine.host().alone());
  const Resimulator::Source source = sources({observed}, centre.parameters);
  if (!source) return;

  const auto count = static_cast<int>(result.fits.size());
  const int kept = std::clamp(kMostSecondLevel - result.first, 0, count);
  std::vector<Resimulated> data(kept);
  std::vector<std::vector<double>> parameters(kept);
  ReplicateLog log(plan.journal, result);
  const auto from_centre = [&](int r) { return source(plan.seed, result.first + r); };
  const auto keep = [&](int r, const Resimulated& own, const Fit& fit) {
    result.fits[r] = static_cast<const FitSummary&>(fit);
    log.finished(r);
    const std::size_t main = problem.main_quantity();
    if (r >= kept || !can_be_simulated(problem, fit) ||
        !(fit.values[main] < kRunaway * centre.values[main]))
      return;
    data[r] = own;
    parameters[r] = fit.parameters;
  };
  // The second level needs the first replicates' data, which the journal does not keep.
  const int first = log.resumed() > kept ? log.resumed() : 0;
  if (first > 0)
    fit_populations(problem, centre, machine, {0, kept, from_centre, {}, keep}, result.values);
  fit_populations(problem, centre, machine, {first, count, from_centre, {}, keep}, result.values);

  const auto from_replicate = [&](int r) -> std::optional<PlannedPopulation> {
    Resimulator::Source own;
    if (!parameters[r].empty()) own = sources(data[r], parameters[r]);
    if (!own) return {};
    return own(plan.seed, partner(result.first + r, plan.count));
  };
  result.second_level.assign(centre.values.size(), std::vector<double>(kept, kMissing));
  fit_populations(problem, centre, machine, {0, kept, from_replicate, observed},
                  result.second_level);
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
