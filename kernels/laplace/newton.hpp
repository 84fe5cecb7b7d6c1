// The inner search: Newton's method for the random effects, at given parameters. A lane that has
// ended stays where it is while the others go on, so its result does not depend on them.
#pragma once

#include "kernels/laplace/factor.hpp"
#include "kernels/tape/player.hpp"

namespace gpufish::laplace {

// Whether flag[0] is above 0 for any replicate that the team's barriers hold in step.
template <class Team, class Memory>
GPUFISH_HD bool in_any_lane(const Team& team, Memory flag) {
  if constexpr (requires { team.any_lane(flag); }) {
    return team.any_lane(flag);
  } else {
    return any(flag[0] > 0.0);
  }
}

// The numbers that each search keeps.
enum SearchValue {
  kIsRunning,
  // 0 after a success, -1 if the objective was not finite at the start, and otherwise 1 + the
  // effect that stood in the way.
  kObstacle,
  kJoint,  // the objective, at the last accepted point
  kIsAccepted,
  kLength,  // of the step, as a share of Newton's
  kDamping,
  kIsDampedAgain,
  kBadPivot,
  kFirstBadPivot,  // before any damping
  kSearchValues
};

template <class Memory>
struct SearchMemory {
  Memory state;    // the SearchValues
  Memory point;    // the parameters, and then the effects
  Memory entries;  // of the factor
  Memory newton;   // H^-1 times the slopes, at the point
  Memory origin;   // the last accepted effects
  Memory step;     // back from there
  Memory slots;    // of the tapes
};

// The program's results are the objective, its slopes along the effects, and its Hessian by place.
// After a success, the factor and the Newton step are those of the final point.
template <class Team, class Memory>
class NewtonSearch : SearchMemory<Memory> {
  using Value = tape::ValueIn<Memory>;
  using Tape = tape::Playback<Team, Memory, Memory>;
  using SearchMemory<Memory>::state;

 public:
  GPUFISH_HD NewtonSearch(const Team& team, const PatternView& pattern,
                          const SearchMemory<Memory>& memory, int parameters)
      : SearchMemory<Memory>(memory),
        team_(team),
        pattern_(pattern),
        factor_(team, pattern, memory.entries),
        effects_(memory.point + parameters) {}

  // The caller has set the point and kIsRunning.
  GPUFISH_NOINLINE GPUFISH_HD void run(const Tape& tape) const {
    constexpr int kMostRounds = 200;
    tape.play();
    for (int round = 0;; ++round) {
      team_.for_each(1, [&](int) { judge(tape.value(0), round == 0); });
      factorise(tape);
      team_.for_each(pattern_.n, [&](int i) { this->newton[i] = tape.value(1 + i); });
      team_.for_each(1, [&](int) { move(tape.value(0), round == 0, round == kMostRounds); });
      if (!in_any_lane(team_, state + kIsRunning)) return;
      tape.replay(effects_, pattern_.n);
    }
  }

 private:
  GPUFISH_HD static Value size_of(const Value& x) { return select(x > 0.0, x, -x); }
  template <class Mask>
  GPUFISH_HD static Value flag_of(const Mask& holds) {
    return select(holds, Value(1.0), Value(0.0));
  }

  GPUFISH_HD void judge(const Value& joint, bool is_first) const {
    constexpr double kRounding = 1e-11;
    if (is_first) {
      state[kJoint] = Value(double{kInfinity});
      state[kObstacle] = state[kLength] = Value(0.0);
    }
    const Value highest = state[kJoint] + kRounding * (1.0 + size_of(state[kJoint]));
    state[kIsAccepted] = flag_of(state[kIsRunning] > 0.0 && highest > joint && joint > -1e300);
    state[kDamping] = Value(0.0);
  }

  // Where a pivot is not positive, the diagonal is raised until none is.
  GPUFISH_HD void factorise(const Tape& tape) const {
    const int n = pattern_.n;
    for (bool is_first = true; is_first || in_any_lane(team_, state + kIsDampedAgain);
         is_first = false) {
      team_.for_each(pattern_.places, [&](int i) {
        const Value entry = tape.value(1 + n + i);
        this->entries[i] = i < n ? entry + state[kDamping] * (1.0 + size_of(entry)) : entry;
      });
      factor_.factorise(state + kBadPivot);
      team_.for_each(1, [&](int) {
        if (is_first) state[kFirstBadPivot] = state[kBadPivot];
        const auto again =
            state[kIsAccepted] > 0.0 && state[kBadPivot] > 0.0 && !(state[kDamping] > 1e8);
        state[kIsDampedAgain] = flag_of(again);
        state[kDamping] = select(again, 10.0 * state[kDamping] + 1e-4, state[kDamping]);
      });
    }
  }

  // From an accepted point it takes Newton's step, and from a rejected one it goes most of the way
  // back.
  GPUFISH_HD void move(const Value& joint, bool is_first, bool is_last) const {
    constexpr double kShortStep = 1e-8;
    const Value gain = factor_.solve(this->newton);
    Value longest(0.0);
    Value culprit(1.0);
    for (int i = 0; i < pattern_.n; ++i) {
      const Value own = size_of(this->newton[i]) / (1.0 + size_of(effects_[i]));
      culprit = select(own > longest, Value(i + 1.0), culprit);
      longest = select(own > longest, own, longest);
    }
    const auto is_running = state[kIsRunning] > 0.0;
    const auto is_accepted = state[kIsAccepted] > 0.0 && !(state[kBadPivot] > 0.0) && gain > -1.0;
    // Beside a tiny sd, even a short step can gain much.
    const auto is_level = is_accepted && !(gain > 1e-10 || (longest > kShortStep && gain > 1e-20));
    const auto is_damped = state[kFirstBadPivot] > 0.0;
    state[kLength] = select(is_accepted, Value(1.0), 0.25 * state[kLength]);
    const auto goes_on = is_running && !is_level && state[kLength] > (is_last ? 2.0 : 1e-12);
    const auto fails = is_running && !goes_on && !(is_level && !is_damped);
    culprit = select(is_damped, state[kFirstBadPivot], culprit);
    if (is_first) culprit = select(state[kIsAccepted] > 0.0, culprit, Value(-1.0));
    state[kObstacle] = select(fails, culprit, state[kObstacle]);
    state[kJoint] = select(is_accepted, joint, state[kJoint]);
    state[kIsRunning] = flag_of(goes_on);
    for (int i = 0; i < pattern_.n; ++i) {
      this->origin[i] = is_first ? effects_[i] : select(is_accepted, effects_[i], this->origin[i]);
      this->step[i] =
          is_first ? this->newton[i] : select(is_accepted, this->newton[i], this->step[i]);
      effects_[i] = select(goes_on, this->origin[i] - state[kLength] * this->step[i], effects_[i]);
    }
  }

  const Team& team_;
  const PatternView& pattern_;
  Factor<Team, Memory> factor_;
  Memory effects_;
};

}  // namespace gpufish::laplace
