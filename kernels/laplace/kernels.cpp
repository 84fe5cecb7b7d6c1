#include "kernels/laplace/kernels.hpp"

#include "kernels/cpu/batch.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/laplace/batch.hpp"
#include "kernels/reference/batch.hpp"
#include "models/tape/derivative.hpp"
#include "models/tape/graph.hpp"

namespace gpufish::laplace {
namespace {

Pattern pattern_of(const tape::SparseDerivatives& inner, const tape::Graph& graph, Reals effects) {
  std::vector<std::pair<int, int>> pairs;
  for (const auto& [pair, value] : inner.curvatures) pairs.push_back(pair);
  for (int i = 0; i < std::ssize(effects); ++i) {
    if (inner.curvatures.contains({i, i})) continue;
    throw ModelError(
        "nothing informs the random effect " +
        graph.parameter_names[graph.nodes[effects[i].node()].index] +
        ": the objective has no curvature along it. Give it a density, or leave it out");
  }
  return {static_cast<int>(effects.size()), pairs};
}

// By node, whether its value changes with any effect.
std::vector<bool> changing_with(Reals effects, const tape::Graph& graph) {
  std::vector<bool> changes(graph.size());
  for (const Real& effect : effects) changes[effect.node()] = true;
  for (int node = 1; node < graph.size(); ++node) {
    if (changes[graph.step_of(node)]) changes[node] = true;
    for (const tape::Term& term : graph.operands(node)) {
      if (changes[term.first] || changes[term.second]) changes[node] = true;
    }
  }
  return changes;
}

}  // namespace

LaplaceKernels::LaplaceKernels(tape::Graph& graph, const Statement& statement) {
  const Vector effects = statement.effects();
  const auto n = static_cast<int>(effects.size());
  const Real objective = statement.objective() + statement.search_cost;
  const tape::SparseSweeps sweeps(effects);
  const tape::SparseDerivatives inner = sweeps.curvatures_of(objective);
  const Pattern& pattern = pattern_.emplace(pattern_of(inner, graph, effects));

  Vector variables;
  auto value = statement.estimated.begin();
  for (const Statement::Declared& each : statement.parameters) {
    if (each.estimated && !each.random) {
      variables.push_back(*value);
      scales_.push_back(each.scale);
    }
    if (each.estimated) ++value;
  }
  variables.resize(variables.size() + n);
  data_places_.resize(n);
  data_values_ = static_cast<int>(statement.data.size());
  for (int i = 0; i < n; ++i) {
    variables[scales_.size() + pattern.positions[i]] = effects[i];
    data_places_[pattern.positions[i]] = data_values_++;
  }
  for (int i = 0; i < std::ssize(variables); ++i) graph.nodes[variables[i].node()].index = i;

  Vector results(1 + n + pattern.rows.size());
  results[0] = objective;
  for (const auto& [i, slope] : inner.slopes) results[1 + pattern.positions[i]] = slope;
  for (const auto& [pair, entry] : inner.curvatures) {
    const auto place =
        pattern.place_of(pattern.positions[pair.first], pattern.positions[pair.second]);
    results[1 + n + place.value_or(0)] = entry;
  }
  newton_ = tape::compile_for_replay(graph, results, changing_with(effects, graph));

  Vector outputs;
  for (const Statement::Named& output : statement.outputs) outputs.push_back(output.value);
  outputs.insert(outputs.end(), effects.begin(), effects.end());
  report_ = tape::compile(graph, outputs, 0);
  compile_slopes(graph, sweeps, outputs);

  Vector joint = tape::gradient(objective, variables);
  joint.insert(joint.begin(), objective);
  joint_ = tape::compile(graph, joint, 1);
  compile_weighted(graph, objective, Reals(results).subspan(1 + n), variables);
  for (const tape::Program* program : {&newton_, &report_}) tape::refuse_simulator_steps(*program);
}

void LaplaceKernels::compile_slopes(tape::Graph& graph, const tape::SparseSweeps& sweeps,
                                    Reals outputs) {
  Vector results;
  for (const Real& output : outputs) {
    std::map<int, Real> slopes;
    for (const auto& [i, slope] : sweeps.slopes_of(output)) slopes[pattern_->positions[i]] = slope;
    for (const auto& [position, slope] : slopes) {
      slope_effects_.push_back(position);
      results.push_back(slope);
    }
    const std::span<const int> own = std::span(slope_effects_).last(slopes.size());
    // If the first is joined to all the others, so is every pair.
    const bool is_inside = std::ranges::all_of(
        own, [&](int other) { return pattern_->place_of(own[0], other).has_value(); });
    // A solve costs less than so many pairs.
    const bool has_few_pairs = own.size() * own.size() <= 2 * pattern_->rows.size();
    for (std::size_t a = 0; is_inside && has_few_pairs && a < own.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b)
        pair_places_.push_back(pattern_->place_of(own[a], own[b]).value_or(0));
    }
    slope_starts_.push_back(static_cast<int>(slope_effects_.size()));
    pair_starts_.push_back(static_cast<int>(pair_places_.size()));
  }
  slopes_ = tape::compile(graph, results, static_cast<int>(results.size()));
}

// S is held fixed, so its entries are inputs with no derivative.
void LaplaceKernels::compile_weighted(tape::Graph& graph, const Real& objective, Reals hessian,
                                      Reals variables) {
  const auto first = static_cast<int>(variables.size());
  graph.parameter_names.resize(first + hessian.size());
  Vector weights(hessian.size());
  for (int place = 0; place < std::ssize(hessian); ++place) {
    if (hessian[place].is_constant()) continue;
    const int node = graph.add_input(tape::Op::kParameter, first + place);
    graph.nodes[node].active = false;
    weights[place] = {&graph, node, place < std::ssize(data_places_) ? 0.5 : 1.0};
  }
  const Vector slopes = tape::gradient(objective + dot(weights, hessian), variables);
  weighted_ = tape::compile(std::move(graph), slopes, first);
}

Sizes LaplaceKernels::sizes() const {
  Sizes own = player().sizes();
  own.leading = 0;
  return own;
}

std::unique_ptr<Batch> LaplaceKernels::wrapped(std::unique_ptr<Batch> rows,
                                               const Draws& draws) const {
  return std::make_unique<EffectsBatch>(std::move(rows), sizes(), pattern_->positions, scales_,
                                        draws.simulator ? draws.truth : std::vector<double>());
}

std::unique_ptr<Batch> LaplaceKernels::make_batch(const BatchRequest& request,
                                                  const Draws& draws) const {
  if (request.backend == Backend::kReference) {
    return wrapped(
        std::make_unique<reference::ReferenceBatch<Player>>(player(), request.capacity, draws),
        draws);
  }
  if (request.backend != Backend::kCuda)
    return wrapped(cpu::make_batch(player(), request, draws), draws);
#ifdef GPUFISH_WITH_CUDA
  return wrapped(cuda::make_batch(*this, request, draws), draws);
#else
  throw std::runtime_error(why_unavailable(request.backend));
#endif
}

}  // namespace gpufish::laplace
