#include "host/engine/search_record.hpp"

#include <cmath>

namespace gpufish {
namespace {

Status status_of(Steering::State state) {
  switch (state) {
    case Steering::State::kConverged:
      return Status::kConverged;
    case Steering::State::kStalled:
    case Steering::State::kRanAway:
      return Status::kStalled;
    case Steering::State::kOutOfEvaluations:
      return Status::kOutOfEvaluations;
    case Steering::State::kNotFinite:
      return Status::kNotFinite;
    default:
      return Status::kNotRun;
  }
}

}  // namespace

void record_search(const Steering& search, std::span<const double> point,
                   std::span<const double> gradient, std::span<const double> free, Fit& fit) {
  static_cast<FitSummary&>(fit) = {status_of(search.state()), search.value(), search.max_gradient(),
                                   search.evaluations()};
  fit.parameters.assign(point.begin(), point.end());
  fit.gradient.assign(gradient.begin(), gradient.end());
  fit.states.resize(free.size());
  for (std::size_t i = 0; i < free.size(); ++i)
    fit.states[i] = free[i] == 0.0 ? ParameterState::kOnBound : ParameterState::kFree;
}

void set_whole_objective(double objective, Fit& fit) {
  fit.objective = objective;
  if (!std::isfinite(objective)) fit.status = Status::kNotFinite;
}

bool Renewal::is_due(const Steering& search, int patience) const {
  if (patience == 0 || !(search.value() < value)) return false;
  return search.state() == Steering::State::kStalled ||
         (search.state() == Steering::State::kRunning &&
          search.evaluations() >= evaluations + patience);
}

}  // namespace gpufish
