// The four things a back end computes for a replicate, written once for every model and back end.
//
// A model is a plain struct that can be copied to a device. It has a pointer `constants`, the sizes
// read by `sizes_of`, and the templates `objective`, `report` and `simulate`.
#pragma once

#include "models/core/dual.hpp"
#include "models/core/team.hpp"

namespace gpufish {

enum class Operation {
  kObjective,    // parameters -> objective, then gradient
  kCurvature,    // parameters, then a direction -> the Hessian times that direction
  kReport,       // parameters -> outputs
  kReportSlope,  // parameters, then a direction -> the outputs' slope along it
};

struct Sizes {
  int parameters = 0;
  int outputs = 0;
  int data = 0;
  int scratch = 0;  // values that any operation needs

  int inputs(Operation operation) const {
    const bool directed =
        operation == Operation::kCurvature || operation == Operation::kReportSlope;
    return directed ? 2 * parameters : parameters;
  }
  int results(Operation operation) const {
    if (operation == Operation::kObjective) return 1 + parameters;
    return operation == Operation::kCurvature ? parameters : outputs;
  }
};

template <class Model>
Sizes sizes_of(const Model& model) {
  const int duals = model.scratch_size() + 2 * model.parameter_count() + model.output_count();
  return {model.parameter_count(), model.output_count(), model.data_size(), 2 * duals};
}

template <Operation kOperation, class Team, class Model, class Value>
GPUFISH_HD void apply(const Team& team, const Model& model, const Value* inputs, const Value* data,
                      void* scratch, Value* results) {
  if constexpr (kOperation == Operation::kObjective) {
    const Value value =
        model.objective(team, inputs, data, static_cast<Value*>(scratch), results + 1);
    team.once([&] { results[0] = value; });
  } else if constexpr (kOperation == Operation::kReport) {
    model.report(team, inputs, data, static_cast<Value*>(scratch), results);
  } else {
    const int n = model.parameter_count();
    const int count = kOperation == Operation::kCurvature ? n : model.output_count();
    Arena<Dual<Value>> arena(static_cast<Dual<Value>*>(scratch));
    Dual<Value>* parameters = arena.take(n);
    Dual<Value>* duals = arena.take(count);
    team.for_each(n, [&](int i) { parameters[i] = {inputs[i], inputs[n + i]}; });
    if constexpr (kOperation == Operation::kCurvature) {
      model.objective(team, parameters, data, arena.take(0), duals);
    } else {
      model.report(team, parameters, data, arena.take(0), duals);
    }
    team.for_each(count, [&](int i) { results[i] = duals[i].tangent; });
  }
}

// Turns a run-time operation into the template argument of `work`.
template <class Work>
void with_operation(Operation operation, const Work& work) {
  switch (operation) {
    case Operation::kObjective:
      return work.template operator()<Operation::kObjective>();
    case Operation::kCurvature:
      return work.template operator()<Operation::kCurvature>();
    case Operation::kReport:
      return work.template operator()<Operation::kReport>();
    case Operation::kReportSlope:
      return work.template operator()<Operation::kReportSlope>();
  }
}

}  // namespace gpufish
