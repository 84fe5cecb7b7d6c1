// The one model that is compiled for every back end: it plays any model's tapes.
#pragma once

#include <algorithm>

#include "kernels/operation.hpp"
#include "kernels/tape/running_log.hpp"
#include "models/resample/cells.hpp"

namespace gpufish::tape {

// One program's memory, for one replicate or a pack of them. `Source` is read-only, and may be
// more precise than `Memory`.
template <class Team, class Source, class Memory>
class Playback {
  using Value = ValueIn<Memory>;

 public:
  GPUFISH_HD Playback(const Team& team, const ProgramView& program, Source parameters, Source data,
                      Memory scratch)
      : team_(team), program_(program), data_(data), slots_{scratch, scratch + program.slots} {
    team.for_each(1 + program.parameters,
                  [&](int i) { scratch[i] = i == 0 ? Value(1.0) : Value(parameters[i - 1]); });
  }

  GPUFISH_HD void play() const {
    for (int w = 0; w < program_.wave_count; ++w) play_values(Wave(program_.waves[w]));
  }

  // What has no tangent is the same along each direction, so it is played only for the first.
  GPUFISH_HD void play_along(Source direction, bool is_first) const {
    team_.for_each(is_first ? program_.kept_slots : 1 + program_.parameters, [&](int i) {
      slots_.tangents[i] = i > 0 && i <= program_.parameters ? direction[i - 1] : Value(0.0);
    });
    for (int w = 0; w < program_.wave_count; ++w) {
      const Wave wave = program_.waves[w];
      if (wave.has_tangents) {
        play_on(slots_, wave);
      } else if (is_first) {
        play_values(wave);
      }
    }
  }

  // After `play`, for a program from compile_for_replay: again, with other last parameters.
  GPUFISH_HD void replay(Source last, int count) const {
    const int first = 1 + program_.parameters - count;
    team_.for_each(count, [&](int i) { slots_.values[first + i] = last[i]; });
    for (int w = 0; w < program_.wave_count; ++w) {
      if (program_.waves[w].has_tangents) play_values(Wave(program_.waves[w]));
    }
  }

  GPUFISH_HD Value value(int result) const {
    return slots_.values[program_.indices[result]] * program_.weights[result];
  }
  GPUFISH_HD Value tangent(int result) const {
    return slots_.tangents[program_.indices[result]] * program_.weights[result];
  }

 private:
  template <class Slots>
  GPUFISH_HD void play_on(const Slots& slots, const Wave& wave) const {
    if (wave.op == Op::kRunningLog)
      return play_running_logs(team_, WaveOn<Slots>(program_, wave), slots, data_);
    play_wave(team_, program_, wave, slots);
  }

  GPUFISH_HD void play_values(const Wave& shape) const {
    const WaveOn<PlainSlots<Memory>> wave(program_, shape);
    if (shape.op == Op::kSum && shape.form == Form::kOfData)
      return play_sums_of<Form::kWeighted>(shape.operands, team_, wave,
                                           PlainSlots<Memory, Source>{slots_.values, data_});
    if (shape.op != Op::kDatum) return play_on(PlainSlots<Memory>{slots_.values}, shape);
    team_.for_each(wave.steps, [wave, values = slots_.values, data = data_](int i) {
      values[wave.results[i]] = data[wave.operands[i]];
    });
  }

  const Team& team_;
  const ProgramView& program_;
  Source data_;
  DualSlots<Memory> slots_;
};

struct Player {
  static constexpr bool kPlaysSingles = true;

  ProgramView objective;
  ProgramView search;  // its objective, and then the gradient
  ProgramView report;
  int data_values = 0;
  bool for_search = false;

  Sizes sizes() const {
    return {search.parameters, report.results, data_values,
            std::max({objective.slots, 2 * search.slots, 2 * report.slots})};
  }

  // Only some operations have tangents.
  int scratch(Operation operation) const {
    if (operation == Operation::kObjective) return objective.slots;
    const bool reports = operation == Operation::kReport || operation == Operation::kReportSpread;
    const bool has_tangents =
        operation == Operation::kCurvature || operation == Operation::kReportSpread;
    return (reports ? report : search).slots * (has_tangents ? 2 : 1);
  }

  template <Operation kOperation, class Team, class Source, class Memory, class Results>
  GPUFISH_HD void run(const Team& team, Source inputs, Source data, Memory scratch,
                      Results results) const {
    using Value = ValueIn<Memory>;
    constexpr bool kReports =
        kOperation == Operation::kReport || kOperation == Operation::kReportSpread;
    const ProgramView& program = kReports ? report : (for_search ? search : objective);
    const Playback<Team, Source, Memory> tape(team, program, inputs, data, scratch);
    const int n = program.parameters;
    if constexpr (kOperation == Operation::kCurvature) {
      tape.play_along(inputs + n, true);
      team.for_each(n, [&](int i) { results[i] = tape.tangent(1 + i); });
    } else if constexpr (kOperation == Operation::kReportSpread) {
      for (int k = 0; k < spread_directions(n); ++k) {
        tape.play_along(inputs + n * (1 + k), k == 0);
        team.for_each(program.results, [&](int i) {
          results[i] = (k == 0 ? Value(0.0) : results[i]) + square(tape.tangent(i));
        });
      }
    } else {
      tape.play();
      team.for_each(program.results, [&](int i) { results[i] = ValueIn<Results>(tape.value(i)); });
    }
  }

  // Parametric replicates have a program of their own, so this is only for the bootstrap.
  template <class Team>
  GPUFISH_HD void simulate(const Team& team, const double* plan, const StreamKey& key,
                           double* data) const {
    resample::bootstrap_cells(team, data_values, plan + 1, key, data);
  }
};

}  // namespace gpufish::tape
