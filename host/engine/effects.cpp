#include "host/engine/effects.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/engine/formulation.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

std::unique_ptr<laplace::EffectsBatch> batch_on_own_data(const Problem& problem, Backend backend) {
  std::unique_ptr<Batch> batch = problem.kernels->make_batch({backend, 1}, {});
  batch->set_data(0, problem.data);
  return std::unique_ptr<laplace::EffectsBatch>(
      &dynamic_cast<laplace::EffectsBatch&>(*batch.release()));
}

}  // namespace

std::vector<double> whole_point(const Problem& problem, std::span<const double> parameters,
                                std::span<const double> effects) {
  std::vector<double> point;
  auto next = parameters.begin();
  for (std::size_t i = 0; i < problem.effects.size(); ++i) {
    while (std::ssize(point) < problem.effects[i].place) point.push_back(*next++);
    point.push_back(effects.empty() ? problem.effects[i].start : effects[i]);
  }
  point.insert(point.end(), next, parameters.end());
  return point;
}

std::pair<std::vector<double>, std::vector<double>> parts_of(const Problem& problem,
                                                             std::span<const double> point) {
  std::vector<double> parameters;
  std::vector<double> effects;
  for (int place = 0; place < std::ssize(point); ++place) {
    const bool is_effect =
        effects.size() < problem.effects.size() && problem.effects[effects.size()].place == place;
    (is_effect ? effects : parameters).push_back(point[place]);
  }
  return {std::move(parameters), std::move(effects)};
}

std::vector<double> effects_to_start_from(const Fit& fit) {
  const bool are_found =
      std::ranges::all_of(fit.effects, [](double x) { return std::isfinite(x); });
  return are_found ? fit.effects : std::vector<double>();
}

void keep_effects(Problem& problem, const Fit& fit) {
  std::ranges::copy_backward(effects_to_start_from(fit), problem.data.end());
}

Draws draws_about(const Problem& problem, const Fit& fit, Resample kind, bool holds_effects) {
  if (!holds_effects || problem.effects.empty())
    return problem.draws(kind, whole_point(problem, fit));
  Model::Settings settings = problem.formulation->settings;
  settings.holds_effects = true;
  return simulator_of(problem.formulation->equations, whole_point(problem, fit), settings);
}

void add_effects_uncertainty(const Problem& problem, std::vector<std::vector<double>>& values,
                             std::uint64_t seed, int first, const Machine& machine) {
  constexpr std::size_t kDrawsAtOnce = 64;
  if (problem.effects.empty()) return;
  const std::size_t p = problem.parameters.size();
  const std::size_t width = problem.outputs.size();
  share_out(values[0].size(), kDrawsAtOnce, machine, [&](std::size_t from, std::size_t end) {
    const auto batch = batch_on_own_data(problem, machine.host_backend());
    for (; from < end; from += kDrawsAtOnce) {
      const std::size_t count = std::min(kDrawsAtOnce, end - from);
      std::vector<double> points;
      std::vector<double> normals;
      for (std::size_t r = from; r < from + count; ++r) {
        for (std::size_t i = 0; i < p; ++i) points.push_back(values[i][r]);
        RandomStream stream({seed, static_cast<std::uint32_t>(first + r), Purpose::kEffects}, 0);
        for (std::size_t i = 0; i < problem.effects.size(); ++i) normals.push_back(stream.normal());
      }
      const auto outputs = batch->perturbed_outputs(std::vector(count, 0), points, normals);
      for (std::size_t i = 0; i < outputs.size(); ++i) {
        double& value = values[p + i % width][from + i / width];
        if (!std::isnan(value)) value = std::isfinite(outputs[i]) ? outputs[i] : kMissing;
      }
    }
  });
}

double marginal_objective(const Problem& problem, std::span<const double> point) {
  const auto [parameters, effects] = parts_of(problem, point);
  const auto batch = batch_on_own_data(problem, Backend::kReference);
  batch->begin_fit(0, effects);
  double objective = 0.0;
  batch->run(Operation::kObjective, std::array{0}, parameters, {&objective, 1});
  return objective;
}

std::string inner_failure(const Problem& problem, const Fit& fit) {
  if (has_run_away(problem, fit)) {
    const auto steepest =
        std::ranges::max_element(fit.gradient, {}, [](double x) { return std::abs(x); });
    return fmt::format(
        "the Laplace approximation breaks down, most steeply along {}. The random effects have "
        "more than one mode there, as they can where the data say little. Leave those years out, "
        "or use penalties in their place",
        problem.parameters[steepest - fit.gradient.begin()].label());
  }
  const auto batch = batch_on_own_data(problem, Backend::kReference);
  const std::optional<int> obstacle = batch->obstacle(0, fit.parameters);
  if (!obstacle) return {};
  if (*obstacle < 0) {
    return fmt::format(
        "the search for the random effects, from {} on, cannot begin, since the objective is not "
        "finite at their starts",
        problem.effects[0].label());
  }
  return fmt::format(
      "the search for the random effects found no minimum along {}. The objective may be flat "
      "along it, "
      "or may fall without end; check its density and its start",
      problem.effects[*obstacle].label());
}

}  // namespace gpufish
