#include "host/engine/agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace gpufish {
namespace {

std::vector<double> scattered_inputs(const Problem& problem, int count, int width) {
  std::vector<double> inputs;
  for (int row = 0; row < count; ++row) {
    RandomStream stream({0, static_cast<std::uint32_t>(row), Purpose::kStart}, 0);
    for (const Parameter& parameter : problem.parameters) {
      const double value = parameter.start + (stream.uniform() - 0.5) * parameter.scale;
      inputs.push_back(std::clamp(value, parameter.lowest, parameter.highest));
    }
    while (inputs.size() % width != 0) inputs.push_back(stream.normal());
  }
  return inputs;
}

}  // namespace

std::string Agreement::describe() const {
  return fmt::format(
      "{} tables, operations within {:.0e}",
      different_tables == 0 ? "identical" : fmt::format("{} different", different_tables),
      worst_error);
}

double relative_error(std::span<const double> actual, std::span<const double> expected) {
  double largest = std::numeric_limits<double>::min();
  double difference = 0.0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (actual[i] == expected[i] || (std::isnan(actual[i]) && std::isnan(expected[i]))) {
      largest = std::isfinite(expected[i]) ? std::max(largest, std::abs(expected[i])) : largest;
      continue;
    }
    if (!std::isfinite(actual[i]) || !std::isfinite(expected[i])) return kInfinity;
    largest = std::max(largest, std::abs(expected[i]));
    difference = std::max(difference, std::abs(actual[i] - expected[i]));
  }
  return difference / largest;
}

Agreement compare_with_reference(const Problem& problem, const Draws* draws, Batch& batch,
                                 int count) {
  count = std::min(count, batch.capacity());
  const auto reference = problem.kernels->make_batch({Backend::kReference, count},
                                                     draws != nullptr ? *draws : Draws{});
  std::vector<int> slots(count);
  std::iota(slots.begin(), slots.end(), 0);
  const std::vector<std::uint32_t> replicates(slots.begin(), slots.end());
  for (Batch* each : {&batch, reference.get()}) {
    if (draws != nullptr) {
      each->draw(slots, replicates);
    } else {
      for (const int slot : slots) each->set_data(slot, problem.data);
    }
  }
  Agreement agreement;
  for (const int slot : slots) {
    if (batch.data(slot) != reference->data(slot)) ++agreement.different_tables;
  }

  const Sizes sizes = problem.kernels->sizes();
  for (const Operation operation :
       {Operation::kObjective, Operation::kSearch, Operation::kCurvature, Operation::kReport,
        Operation::kReportSpread}) {
    const std::vector<double> inputs = scattered_inputs(problem, count, sizes.inputs(operation));
    const std::size_t width = sizes.results(operation);
    std::vector<double> actual(count * width);
    std::vector<double> expected(actual.size());
    batch.run(operation, slots, inputs, actual);
    reference->run(operation, slots, inputs, expected);
    const auto compare = [&](std::size_t first, std::size_t length) {
      agreement.worst_error =
          std::max(agreement.worst_error,
                   relative_error({&actual[first], length}, {&expected[first], length}));
    };
    // An objective would dwarf its gradient, so the two are judged apart.
    const std::size_t apart = operation == Operation::kSearch ? 1 : 0;
    for (std::size_t first = 0; first < actual.size(); first += width) {
      compare(first, apart);
      compare(first + apart, width - apart);
    }
  }
  return agreement;
}

}  // namespace gpufish
