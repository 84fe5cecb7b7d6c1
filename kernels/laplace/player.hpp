// The Laplace approximation on every back end. With f the objective, u the effects at their
// optimum, H the Hessian of f along them and S its inverse,
//
//   L = f + (ln det H - n ln 2 pi) / 2
//
// docs/random-effects.md has its gradient and the standard errors.
#pragma once

#include "kernels/laplace/newton.hpp"

namespace gpufish::laplace {

// A row of inputs begins with a Task, with whether the inner search starts from the row's own
// effects or from those at the end of the data, and with those effects. A row of results begins
// with the search's obstacle, a spare value, and the effects that it found.
enum Task {
  kAsUsual,
  kAtData,        // there is no search, and kSearch gives f and its slopes along the parameters
  kPerturbed,     // the row has normal draws, which move the effects by their own uncertainty
  kForVariances,  // kReportSpread gives the outputs' variances with the parameters held
};
inline constexpr int kBeforeEffects = 2;

// How each output depends on the effects.
struct OutputSlopesView {
  tape::ProgramView program;     // whose results are the slopes
  const int* starts = nullptr;   // by output, among those
  const int* effects = nullptr;  // by slope, rising within an output
  // By output, where its pairs of effects lie in S. It has none if some are outside the pattern.
  const int* pair_starts = nullptr;
  const int* pair_places = nullptr;
};

// Effects are numbered in the factor's order. Programs take the parameters and then the effects.
struct Player {
  tape::ProgramView newton;
  tape::ProgramView joint;     // f and its gradient
  tape::ProgramView weighted;  // the gradient of f + trace(S H) / 2, with S as further inputs
  tape::ProgramView report;
  OutputSlopesView slopes;
  PatternView pattern;
  const int* data_places = nullptr;  // by effect
  int parameters = 0;
  int data_values = 0;
  bool for_search = false;

  Sizes sizes() const {
    return {parameters, report.results, data_values, scratch(Operation::kReportSpread),
            kBeforeEffects + pattern.n};
  }
  int scratch(Operation /*operation*/) const {
    return own_scratch() + std::max({newton.slots, weighted.slots, slopes.program.slots,
                                     2 * (joint.slots + report.slots)});
  }
  GPUFISH_HD int own_scratch() const {
    return kSearchValues + 3 * parameters + 6 * pattern.n + 2 * pattern.places +
           pattern.longest_column * pattern.longest_column;
  }

  template <Operation kOperation, class Team, class Source, class Memory>
  GPUFISH_HD void run(const Team& team, Source inputs, Source data, Memory scratch,
                      Memory results) const;

  template <class Team>
  GPUFISH_HD void simulate(const Team& team, const double* plan, const StreamKey& key,
                           double* data) const {
    resample::bootstrap_cells(team, data_values, plan + 1, key, data);
  }
};

// One row's work.
template <class Team, class Memory>
class Evaluation {
  using Value = tape::ValueIn<Memory>;
  using Tape = tape::Playback<Team, Memory, Memory>;

 public:
  GPUFISH_HD Evaluation(const Team& team, const Player& player, Memory inputs, Memory data,
                        Memory scratch)
      : team_(team),
        player_(player),
        p_(player.parameters),
        n_(player.pattern.n),
        task_(inputs),
        inputs_(inputs + kBeforeEffects),
        data_(data),
        own_{scratch, scratch, scratch, scratch, scratch, scratch, scratch + player.own_scratch()} {
    const auto take = [&](int count) {
      const Memory first = scratch;
      scratch = scratch + count;
      return first;
    };
    own_.state = take(kSearchValues);
    own_.point = take(p_ + n_ + player.pattern.places);
    own_.entries = take(player.pattern.places);
    own_.newton = take(n_);
    own_.origin = take(n_);
    own_.step = take(n_);
    slopes_ = take(p_ + n_);
    direction_ = take(p_ + n_);
    block_ = scratch;
  }

  GPUFISH_HD void search(Memory results) const {
    team_.for_each(p_ + n_, [&](int i) {
      own_.point[i] =
          i < p_ ? inputs_[n_ + i]
                 : select(task_[1] > 0.0, inputs_[i - p_], data_[player_.data_places[i - p_]]);
      if (i == 0) own_.state[kIsRunning] = select(asks(kAtData), Value(0.0), Value(1.0));
    });
    NewtonSearch<Team, Memory>(team_, player_.pattern, own_, p_).run(tape_of(player_.newton));
    team_.for_each(kBeforeEffects + n_, [&](int i) {
      results[i] = i < kBeforeEffects ? own_.state[kObstacle] : own_.point[p_ + i - kBeforeEffects];
    });
  }

  GPUFISH_HD void give_gradient(Memory results) const {
    factor().invert(inverse(), block_);
    const Tape weighted = tape_of(player_.weighted);
    weighted.play();
    team_.for_each(p_ + n_, [&](int i) {
      slopes_[i] = weighted.value(i);
      direction_[i] = i < p_ ? Value(0.0) : slopes_[i];
    });
    team_.for_each(1, [&](int) {
      // The last Newton step was too short to take, but ln det H still feels it.
      Value change(0.0);
      for (int i = 0; i < n_; ++i) change += slopes_[p_ + i] * own_.newton[i];
      results[0] = own_.state[kJoint] - change + 0.5 * factor().log_determinant() -
                   n_ * double{kHalfLogTwoPi};
      factor().solve(direction_ + p_);
    });
    const Tape joint = tape_of(player_.joint);
    joint.play_along(direction_, true);
    team_.for_each(1 + p_, [&](int i) {
      const Value own = i == 0 ? results[0] : slopes_[i - 1] - joint.tangent(i);
      results[i] = select(asks(kAtData), joint.value(i),
                          unless_failed(own, i == 0 ? double{kInfinity} : double{kMissing}));
    });
  }

  GPUFISH_HD void give_outputs(Memory results) const {
    team_.for_each(n_, [&](int i) { direction_[i] = inputs_[i] * sqrt(own_.entries[i]); });
    team_.for_each(1, [&](int) { factor().solve_upper(direction_); });
    team_.for_each(n_, [&](int i) {
      own_.point[p_ + i] += select(asks(kPerturbed), direction_[i], Value(0.0));
    });
    const Tape report = tape_of(player_.report);
    report.play();
    team_.for_each(player_.report.results,
                   [&](int i) { results[i] = unless_failed(report.value(i)); });
  }

  // Along each direction of the parameters, the effects move so as to stay at their optimum.
  GPUFISH_HD void give_spreads(Memory results) const {
    const Tape joint = tape_of(player_.joint);
    const Tape report = tape_of(player_.report, 2 * player_.joint.slots);
    for (int k = 0; k < spread_directions(p_); ++k) {
      team_.for_each(p_ + n_, [&](int i) {
        direction_[i] = i < p_ ? inputs_[n_ + p_ * (1 + k) + i] : Value(0.0);
      });
      joint.play_along(direction_, k == 0);
      team_.for_each(n_, [&](int i) { direction_[p_ + i] = -joint.tangent(1 + p_ + i); });
      team_.for_each(1, [&](int) { factor().solve(direction_ + p_); });
      report.play_along(direction_, k == 0);
      team_.for_each(player_.report.results, [&](int i) {
        results[i] = unless_failed((k == 0 ? Value(0.0) : results[i]) + square(report.tangent(i)));
      });
    }
  }

  GPUFISH_HD void give_variances(Memory results) const {
    const OutputSlopesView& outputs = player_.slopes;
    factor().invert(inverse(), block_);
    const Tape slopes = tape_of(outputs.program);
    slopes.play();
    team_.for_each(player_.report.results, [&](int output) {
      Value total(0.0);
      const int end = outputs.pair_starts[output + 1];
      for (int a = outputs.starts[output], pair = outputs.pair_starts[output]; pair < end; ++a) {
        for (int b = outputs.starts[output]; b <= a; ++b) {
          total += (a == b ? 1.0 : 2.0) * slopes.value(a) * slopes.value(b) *
                   inverse()[outputs.pair_places[pair++]];
        }
      }
      results[output] = unless_failed(total);
    });
    team_.for_each(1, [&](int) {
      for (int output = 0; output < player_.report.results; ++output) {
        const int first = outputs.starts[output];
        const int end = outputs.starts[output + 1];
        if (first == end || outputs.pair_starts[output + 1] > outputs.pair_starts[output]) continue;
        for (int i = outputs.effects[first]; i < n_; ++i) direction_[i] = Value(0.0);
        for (int a = first; a < end; ++a) direction_[outputs.effects[a]] = slopes.value(a);
        results[output] = unless_failed(factor().solve_lower(direction_, outputs.effects[first]));
      }
    });
  }

  // A launch asks the same of all its rows.
  GPUFISH_HD bool asks_for_variances() const {
    const Memory flag = own_.state + kIsAccepted;
    team_.for_each(1, [&](int) { flag[0] = select(asks(kForVariances), Value(1.0), Value(0.0)); });
    return in_any_lane(team_, flag);
  }

 private:
  GPUFISH_HD auto asks(Task task) const { return task_[0] == static_cast<double>(task); }
  GPUFISH_HD Value unless_failed(const Value& x, double otherwise = kMissing) const {
    return select(own_.state[kObstacle] == 0.0, x, Value(otherwise));
  }
  GPUFISH_HD Factor<Team, Memory> factor() const { return {team_, player_.pattern, own_.entries}; }
  GPUFISH_HD Memory inverse() const { return own_.point + (p_ + n_); }
  GPUFISH_HD Tape tape_of(const tape::ProgramView& program, int offset = 0) const {
    return {team_, program, own_.point, data_, own_.slots + offset};
  }

  const Team& team_;
  const Player& player_;
  int p_;
  int n_;
  Memory task_;
  Memory inputs_;
  Memory data_;
  SearchMemory<Memory> own_;
  Memory slopes_{};
  Memory direction_{};
  Memory block_{};
};

// The tapes take their inputs from the scratch, so the row's own must be of the same type.
template <class Memory, class Source>
GPUFISH_HD Memory as_memory(Source source) {
  if constexpr (std::is_pointer_v<Source>) {
    return const_cast<Memory>(source);  // NOLINT(cppcoreguidelines-pro-type-const-cast)
  } else {
    return source;
  }
}

template <Operation kOperation, class Team, class Source, class Memory>
GPUFISH_HD void Player::run(const Team& team, Source inputs, Source data, Memory scratch,
                            Memory results) const {
  // The host takes curvatures from differences of the gradient.
  if constexpr (kOperation != Operation::kCurvature) {
    const Evaluation<Team, Memory> row(team, *this, as_memory<Memory>(inputs),
                                       as_memory<Memory>(data), scratch);
    row.search(results);
    const Memory rest = results + (kBeforeEffects + pattern.n);
    if constexpr (kOperation == Operation::kObjective) {
      row.give_gradient(rest);
    } else if constexpr (kOperation == Operation::kReport) {
      row.give_outputs(rest);
    } else {
      row.asks_for_variances() ? row.give_variances(rest) : row.give_spreads(rest);
    }
  }
}

}  // namespace gpufish::laplace
