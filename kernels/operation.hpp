// What a back end computes for a replicate, written once for every model and back end.
//
// A model is a plain struct that can be copied to a device. It has a flag `for_search`, with which
// its objective may leave out terms that no parameter changes, and add costs that are zero at the
// optimum. The player of tapes has the templates `run` and `simulate`. A model with a hand-written
// gradient has `objective`, `report` and `simulate`, a pointer `constants`, and the sizes that
// `sizes_of` reads.
#pragma once

#include "models/core/dual.hpp"
#include "models/core/team.hpp"

namespace gpufish {

enum class Operation {
  kObjective,     // parameters -> objective
  kSearch,        // parameters -> objective as searches and samplers see it, then its gradient
  kCurvature,     // parameters, then a direction -> the Hessian times that direction
  kReport,        // parameters -> outputs
  kReportSpread,  // parameters, then directions -> each output's sum of squared slopes along them
  kRoughSearch,   // as kSearch, but in single precision where the model and the back end have it
};

// How many directions kReportSpread takes at once. Two passes give a card twice the blocks.
GPUFISH_HD inline int spread_directions(int parameters) {
  if (parameters <= 4) return parameters;
  return parameters < 32 ? (parameters + 1) / 2 : 16;
}

struct Sizes {
  int parameters = 0;
  int outputs = 0;
  int data = 0;
  int scratch = 0;  // values that any operation needs
  int leading = 0;  // further values at the start of every row, of inputs and of results

  int inputs(Operation operation) const {
    if (operation == Operation::kReportSpread)
      return leading + parameters * (1 + spread_directions(parameters));
    return leading + (operation == Operation::kCurvature ? 2 * parameters : parameters);
  }
  int results(Operation operation) const {
    if (operation == Operation::kObjective) return leading + 1;
    if (operation == Operation::kSearch || operation == Operation::kRoughSearch)
      return leading + 1 + parameters;
    return leading + (operation == Operation::kCurvature ? parameters : outputs);
  }
};

template <class Model>
concept PlaysTapes = requires(const Model& model) {
  model.sizes();
};

template <class Model>
concept PlaysSingles = Model::kPlaysSingles;

template <PlaysTapes Model>
Sizes sizes_of(const Model& model) {
  return model.sizes();
}

template <class Model>
Sizes sizes_of(const Model& model) {
  const int duals = model.scratch_size() + 2 * model.parameter_count() + model.output_count();
  return {model.parameter_count(), model.output_count(), model.data_size(), 2 * duals};
}

template <Operation kOperation, class Team, class Model, class Value>
GPUFISH_HD void apply(const Team& team, const Model& model, const Value* inputs, const Value* data,
                      void* scratch, Value* results) {
  if constexpr (PlaysTapes<Model>) {
    model.template run<kOperation>(team, inputs, data, static_cast<Value*>(scratch), results);
  } else if constexpr (kOperation == Operation::kObjective) {
    auto* memory = static_cast<Value*>(scratch);
    Value* gradient = model.for_search ? results + 1 : memory + model.scratch_size();
    const Value value = model.objective(team, inputs, data, memory, gradient);
    team.once([&] { results[0] = value; });
  } else if constexpr (kOperation == Operation::kReport) {
    model.report(team, inputs, data, static_cast<Value*>(scratch), results);
  } else {
    const int n = model.parameter_count();
    const int count = kOperation == Operation::kCurvature ? n : model.output_count();
    Arena<Dual<Value>> arena(static_cast<Dual<Value>*>(scratch));
    Dual<Value>* parameters = arena.take(n);
    Dual<Value>* duals = arena.take(count);
    const auto aim = [&](int direction) {
      team.for_each(n, [&](int i) {
        parameters[i] = {inputs[i], inputs[n * (1 + direction) + i]};
      });
    };
    if constexpr (kOperation == Operation::kCurvature) {
      aim(0);
      model.objective(team, parameters, data, arena.take(0), duals);
      team.for_each(count, [&](int i) { results[i] = duals[i].tangent; });
    } else {
      team.for_each(count, [&](int i) { results[i] = Value(0.0); });
      for (int direction = 0; direction < spread_directions(n); ++direction) {
        aim(direction);
        model.report(team, parameters, data, arena.take(0), duals);
        team.for_each(count, [&](int i) { results[i] += duals[i].tangent * duals[i].tangent; });
      }
    }
  }
}

// Calls work(model) with the operation as its template argument.
template <class Model, class Work>
void with_operation(Operation operation, Model model, const Work& work) {
  model.for_search = operation != Operation::kObjective;
  switch (operation) {
    case Operation::kObjective:
    case Operation::kSearch:
    case Operation::kRoughSearch:
      return work.template operator()<Operation::kObjective>(model);
    case Operation::kCurvature:
      return work.template operator()<Operation::kCurvature>(model);
    case Operation::kReport:
      return work.template operator()<Operation::kReport>(model);
    case Operation::kReportSpread:
      return work.template operator()<Operation::kReportSpread>(model);
  }
}

}  // namespace gpufish
