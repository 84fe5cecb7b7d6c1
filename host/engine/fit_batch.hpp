// Many fits of one model, moved in step.
#pragma once

#include <functional>
#include <optional>

#include "host/engine/delta_method.hpp"
#include "host/engine/machine.hpp"
#include "host/optimise/lbfgs.hpp"

namespace gpufish {

// A step of a change of variables: parameter `to` gains this multiple of parameter `from`.
struct Shear {
  int to;
  int from;
  float weight;
};

// The functions are called from several threads at once, each time for a different task.
struct FitJob {
  int tasks = 0;
  int first_task = 0;      // those before it are done already
  bool is_single = false;  // one fit, as against a part of a run that happens to have one
  // Task i is fitted to replicate `first_replicate` + i of `draws`, or else to `data(i)`, or else
  // to the problem's own.
  std::optional<Draws> draws;
  int first_replicate = 0;
  std::function<std::vector<double>(int)> data;
  // Both optional: what is done before `data` is asked for some tasks, on the machine that it is
  // given, and where a card already has a task's data, if it has.
  std::function<void(TaskQueue::Range, const Machine&)> prepare;
  std::function<DeviceRow(int)> data_on_device;
  Start start;
  std::function<void(int, Start&)> adjust_start;  // optional
  Preconditioner preconditioner;
  LbfgsOptions options;
  // Each search makes a preconditioner of its own Hessian after this many evaluations, and when it
  // stalls. With 0 none does.
  int patience = 0;
  Detail detail = Detail::kValues;
  std::function<void(int, const Fit&)> collect;
  std::function<void(const Lbfgs&)>
      watch;  // optional; sees one of the searches after each round on the host
  // Whether `collect` needs each fit's covariance_root, which a card otherwise keeps to itself.
  bool keeps_roots = false;
  bool has_rough_errors = false;  // so that with random effects they need only three digits
  std::vector<double> effects;    // where inner searches start, unless replicates draw their own
  // Optional. These steps, in order, make a matrix T, and the task's search then takes T P T' for
  // the shared inverse Hessian P. Searches on a card keep P.
  std::function<std::vector<Shear>(int)> shears;
};

// A job that starts from the model's own starting values.
FitJob cold_job(const Problem& problem);
// A job that starts from a finished fit, preconditioned by its Hessian.
FitJob warm_job(const Problem& problem, const Fit& fit);
// The same for many tasks, which take their early steps in single precision.
FitJob refit_job(const Problem& problem, const Fit& fit);
// What they are preconditioned by: the root of the covariance, with a guess for parameters that
// have none.
std::vector<double> search_root(const Problem& problem, const Fit& fit);

void run_fits(const Problem& problem, const Machine& machine, const FitJob& job);

}  // namespace gpufish
