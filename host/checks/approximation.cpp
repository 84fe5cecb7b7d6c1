#include "host/checks/approximation.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/engine/data_sets.hpp"
#include "host/engine/effects.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

constexpr int kScoredDraws = 400;

constexpr int kDrawsTogether = 16;

// A batch that holds these draws, in its first slots.
using Filler = std::function<std::unique_ptr<Batch>(std::span<const int>, int first_draw)>;

// By parameter and draw; NaN where the inner search failed.
std::vector<std::vector<double>> score_gaps(std::span<const double> truth, int draws,
                                            const Filler& fill, const Machine& machine) {
  const std::size_t p = truth.size();
  std::vector gaps(p, std::vector<double>(draws));
  for_each_task(draws / kDrawsTogether, {.threads = machine.threads}, [&](int group) {
    std::vector<int> slots(kDrawsTogether);
    std::iota(slots.begin(), slots.end(), 0);
    const int first = group * kDrawsTogether;
    const auto batch = fill(slots, first);
    std::vector<double> points;
    for (int r = 0; r < kDrawsTogether; ++r)
      points.insert(points.end(), truth.begin(), truth.end());
    const std::vector<double> joint = dynamic_cast<laplace::EffectsBatch&>(*batch).at_drawn_effects(
        Operation::kSearch, slots, points);
    std::vector<double> marginal(joint.size());
    batch->run(Operation::kSearch, slots, points, marginal);
    for (std::size_t i = 0; i < joint.size(); ++i) {
      if (i % (1 + p) > 0) gaps[i % (1 + p) - 1][first + i / (1 + p)] = marginal[i] - joint[i];
    }
  });
  return gaps;
}

std::pair<double, double> mean_and_error(std::span<const double> draws) {
  const std::vector<double> known = without_missing(draws);
  return {mean_of(known), std::sqrt(variance_of(known) / static_cast<double>(known.size()))};
}

ScoreTest test_of(const std::vector<std::vector<double>>& all, const Fit& fit) {
  ScoreTest test{.draws = static_cast<int>(all[0].size())};
  for (const std::vector<double>& own : all) {
    test.failures =
        std::max(test.failures, test.draws - static_cast<int>(without_missing(own).size()));
    const auto [mean, se] = mean_and_error(own);
    test.scores.push_back({mean, se});
  }
  const std::vector<double> covariance = covariance_of(fit);
  const std::size_t p = test.scores.size();
  for (std::size_t i = 0; i < p && !covariance.empty(); ++i) {
    std::vector<double> shifts(test.draws);
    for (std::size_t j = 0; j < p; ++j) {
      const double weight = -covariance[i * p + j] / std::sqrt(covariance[i * p + i]);
      for (int r = 0; r < test.draws; ++r) shifts[r] += weight * all[j][r];
    }
    std::tie(test.scores[i].shift, test.scores[i].shift_se) = mean_and_error(shifts);
  }
  return test;
}

}  // namespace

ScoreTest score_test(const Problem& problem, const Fit& fit, std::uint64_t seed,
                     const Machine& machine) {
  Draws draws = draws_about(problem, fit, Resample::kParametric, false);
  draws.seed = seed;
  const auto fill = [&](std::span<const int> slots, int first) {
    auto batch = problem.kernels->make_batch({machine.host_backend(), kDrawsTogether}, draws);
    std::vector<std::uint32_t> replicates(slots.size());
    std::iota(replicates.begin(), replicates.end(), first);
    batch->draw(slots, replicates);
    return batch;
  };
  return test_of(score_gaps(fit.parameters, kScoredDraws, fill, machine), fit);
}

std::optional<ScoreTest> score_test_on_sets(const Problem& problem, const Fit& fit,
                                            const Machine& machine) {
  const DataSets& sets = *problem.data_sets;
  const int draws = std::min(kScoredDraws, sets.count / kDrawsTogether * kDrawsTogether);
  if (!sets.are_simulated || sets.stated.size() != problem.effects.size() ||
      draws < 3 * kDrawsTogether)
    return {};
  const auto fill = [&](std::span<const int> slots, int first) {
    auto batch = problem.kernels->make_batch({machine.host_backend(), kDrawsTogether}, {});
    for (const int slot : slots) {
      batch->set_data(
          slot, data_beside(problem, sets.values_of(first + slot), sets.true_point(first + slot)));
    }
    return batch;
  };
  return test_of(score_gaps(parts_of(problem, sets.truth).first, draws, fill, machine), fit);
}

Table score_table(const Problem& problem, const ScoreTest& test) {
  Table table({"parameter", "mean_score", "se", "bias_in_se", "bias_in_se_error"});
  for (std::size_t i = 0; i < test.scores.size(); ++i) {
    const MeanScore& score = test.scores[i];
    table.row(problem.parameters[i].label(), score.mean, score.se, score.shift, score.shift_se);
  }
  return table;
}

std::optional<Doubt> approximation_doubt(const Problem& problem, const ScoreTest& test) {
  constexpr double kFalseAlarms = 1e-3;  // over all the parameters
  constexpr double kSmallestBias = 0.1;  // in standard errors
  if (20 * test.failures > test.draws) {
    return Doubt::of(
        "laplace",
        "the search for the random effects failed on {} of {} data sets that were drawn from the "
        "fit, so the approximation could not be tested. The effects may have several optima",
        test.failures, test.draws);
  }
  const double limit =
      -normal_quantile(0.5 * kFalseAlarms / static_cast<double>(test.scores.size()));
  std::vector<std::string> biased;
  bool matters = false;
  for (std::size_t i = 0; i < test.scores.size(); ++i) {
    const MeanScore& score = test.scores[i];
    matters = matters || std::abs(score.shift) > kSmallestBias + score.shift_se;
    if (std::isnan(score.shift) || !(std::abs(score.mean) > limit * score.se)) continue;
    biased.push_back(
        fmt::format("{} (z = {:.1f})", problem.parameters[i].label(), score.mean / score.se));
  }
  if (biased.empty() || !matters) return {};
  return Doubt::of(
      "laplace",
      "on data drawn from the fit, the mean score is not 0 for {}. So the Laplace approximation "
      "biases the estimates, as it does with binary data or small counts, or else the draws do not "
      "follow the model. laplace_test.csv gives the size of the bias",
      listed(biased));
}

std::optional<Doubt> limit_doubt(const Problem& problem, const Fit& fit) {
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < fit.states.size(); ++i) {
    if (fit.states[i] == ParameterState::kAtLimit) labels.push_back(problem.parameters[i].label());
  }
  if (labels.empty()) return {};
  return Doubt::of("bounds",
                   "{} runs towards minus infinity, as the log of a standard deviation of 0 does. "
                   "The data then show no such variation, but the intervals take that as certain, "
                   "and may be too narrow. gpufit profile shows how much the data allow",
                   listed(labels));
}

}  // namespace gpufish
