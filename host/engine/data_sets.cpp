#include "host/engine/data_sets.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/effects.hpp"
#include "host/input/error.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

// An output has no known truth if it moves with an effect that has none.
void forget_unknown(const Problem& problem, int first, std::vector<std::vector<double>>& outputs,
                    const Machine& machine) {
  const DataSets& sets = *problem.data_sets;
  if (sets.unknown.empty()) return;
  const auto moved = outputs_at(
      problem, static_cast<int>(outputs.size()),
      [&](int i) {
        PointAndData own{sets.true_point(first + i), sets.values_of(first + i)};
        // Each by another amount, so that their differences move too.
        for (const int place : sets.unknown) own.point[place] += 0.1 + 0.05 * std::sin(place);
        return own;
      },
      machine);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    for (std::size_t k = 0; k < outputs[i].size(); ++k) {
      if (outputs[i][k] != moved[i][k]) outputs[i][k] = kMissing;
    }
  }
}

}  // namespace

std::vector<double> DataSets::true_point(int set) const {
  std::vector<double> point = truth;
  for (std::size_t k = 0; k < stated.size(); ++k) {
    if (stated[k] < std::ssize(point)) point[stated[k]] = stated_values[set * stated.size() + k];
  }
  return point;
}

std::span<const double> DataSets::values_of(int set) const {
  const std::size_t width = values.size() / count;
  return std::span(values).subspan(set * width, width);
}

std::vector<double> data_beside(const Problem& problem, std::span<const double> values,
                                std::span<const double> point) {
  std::vector<double> data(values.begin(), values.end());
  for (const Effect& effect : problem.effects) data.push_back(point[effect.place]);
  return data;
}

std::vector<std::vector<double>> outputs_at(const Problem& problem, int count,
                                            const std::function<PointAndData(int)>& case_of,
                                            const Machine& machine) {
  constexpr int kCasesAtOnce = 128;
  std::vector<std::vector<double>> outputs(count);
  share_out(count, kCasesAtOnce, {.threads = machine.threads}, [&](int first, int end) {
    const auto batch =
        problem.kernels->make_batch({machine.host_backend(), std::min(count, kCasesAtOnce)}, {});
    for (; first < end; first += batch->capacity()) {
      std::vector<int> slots(std::min(end - first, batch->capacity()));
      std::iota(slots.begin(), slots.end(), 0);
      std::vector<double> points;
      for (const int slot : slots) {
        const PointAndData own = case_of(first + slot);
        batch->set_data(slot, data_beside(problem, own.values, own.point));
        std::ranges::copy(parts_of(problem, own.point).first, std::back_inserter(points));
      }
      const auto width = std::ssize(problem.outputs);
      std::vector<double> found(slots.size() * width);
      if (auto* inner = dynamic_cast<laplace::EffectsBatch*>(batch.get())) {
        found = inner->at_drawn_effects(Operation::kReport, slots, points);
      } else {
        batch->run(Operation::kReport, slots, points, found);
      }
      for (const int slot : slots)
        outputs[first + slot].assign(found.begin() + slot * width,
                                     found.begin() + (slot + 1) * width);
    }
  });
  return outputs;
}

bool agrees_with(double ours, double theirs) {
  constexpr double kRounding = 1e-8;  // as an ill-conditioned matrix leaves it
  return !std::isfinite(theirs) || std::abs(ours - theirs) <= kRounding * (1.0 + std::abs(theirs));
}

std::vector<std::vector<double>> checked_truths(const Problem& problem, int first, int count,
                                                const Machine& machine) {
  const DataSets& sets = *problem.data_sets;
  auto outputs = outputs_at(
      problem, count,
      [&](int i) {
        return PointAndData{sets.true_point(first + i), sets.values_of(first + i)};
      },
      machine);
  const auto joint = std::ranges::find(problem.outputs, kJointObjective, &Quantity::name) -
                     problem.outputs.begin();
  for (int i = 0; i < count; ++i) {
    if (!agrees_with(outputs[i][joint], sets.objectives[first + i]))
      throw InputError(sets.mismatch(first + i, outputs[i][joint], sets.objectives[first + i]));
  }
  forget_unknown(problem, first, outputs, machine);

  const std::size_t p = problem.parameters.size();
  std::vector truths(p + problem.outputs.size(), std::vector<double>(count));
  for (int i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < sets.stated.size(); ++k) {
      const auto output = sets.stated[k] - std::ssize(sets.truth);
      if (output >= 0)
        outputs[i][output] = sets.stated_values[(first + i) * sets.stated.size() + k];
    }
    const std::vector<double> parameters = parts_of(problem, sets.true_point(first + i)).first;
    for (std::size_t q = 0; q < truths.size(); ++q)
      truths[q][i] = q < p ? parameters[q] : outputs[i][q - p];
  }
  return truths;
}

}  // namespace gpufish
