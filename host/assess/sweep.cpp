#include "host/assess/sweep.hpp"

#include <algorithm>

#include "host/assess/gpu_trial.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

struct Cell {
  std::unique_ptr<Design> design;
  ReplicatePlan refits;
};

Cell read_cell(Options& options, DesignContext& context, std::uint64_t seed) {
  Cell cell{read_design(options, context)};
  cell.refits = read_replicates(options, cell.design->resamplings(), "refits");
  cell.refits.seed = seed;
  return cell;
}

}  // namespace

Sweep::Sweep(Options& options, InputFiles& inputs, DesignGrid grid, const SweepPlan& plan,
             const Machine& machine)
    : options_(options),
      grid_(std::move(grid)),
      plan_(plan),
      machine_(machine),
      context_{inputs, machine_, true} {
  std::vector<Setting> idle = grid_.axes();
  std::vector<std::string> varied;
  varied.reserve(idle.size());
  for (const Setting& axis : idle) varied.push_back(axis.path[0]);
  double fits = 0.0;
  double fish = 0.0;
  for (int design = 0; design < grid_.size(); ++design) {
    Options own = grid_.options(design, options_);
    const Cell cell = read_cell(own, context_, plan_.seed);
    options_.count_as_read(own, varied);
    std::erase_if(idle, [&](const Setting& axis) { return own.in_force().contains(axis.path[0]); });
    if (design == 0 && machine_.gpu_on_trial && is_built_with_cuda())
      vet(*cell.design, cell.refits);
    fits += plan_.trials * (1.0 + cell.refits.count);
    if (const FishDesign* each = cell.design->as_fish())
      fish += plan_.trials * static_cast<double>(each->population(plan_.seed, 0).fish());
    if (fits <= limits::kSweepFits && fish <= limits::kSweepFish) continue;
    options_.refuse("replicates",
                    "the grid is too large: its {} designs need over {:g} fits or {:g} fish",
                    grid_.size(), limits::kSweepFits, limits::kSweepFish);
  }
  if (!idle.empty()) idle[0].refuse("has no effect on any design");
  for (const std::string& warning : context_.warnings) findings_.warn(warning);
}

void Sweep::vet(const Design& design, const ReplicatePlan& refits) {
  const double trials = 1.0 * plan_.trials * grid_.size();
  const Trial trial = design.trial(plan_.seed, 0, refits.traits().needs_fish, machine_);
  const Problem problem = trial.problem_from(design.problem());
  const FishDesign* fish = design.as_fish();
  const auto vet_fish = [&] {
    if (fish != nullptr) vet_gpu(machine_, findings_, fish->population(plan_.seed, 0), trials);
  };
  // Either kind of work may call for the GPU, and then both are checked.
  vet_fish();
  const bool fish_were_checked = machine_.backend == Backend::kCuda;
  vet_gpu(machine_, findings_, problem, refits, trials * (1.0 + refits.count));
  if (!fish_were_checked) vet_fish();
}

std::size_t Sweep::scored_outputs() {
  Options options = grid_.options(0, options_);
  return grid_.size() *
         gpufish::scored_outputs(read_cell(options, context_, plan_.seed).design->problem()).size();
}

DesignTrials Sweep::run(int design, Checkpoint* checkpoint) {
  Options options = grid_.options(design, options_);
  const Cell cell = read_cell(options, context_, plan_.seed);
  const Problem problem = cell.design->problem();

  DesignTrials trials{grid_.labels(design)};
  for (const std::size_t output : gpufish::scored_outputs(problem)) {
    if (problem.parameters.size() + output == problem.main_quantity())
      trials.main = static_cast<int>(trials.scored.size());
    trials.scored.push_back(problem.outputs[output]);
  }
  // A block is what a kill can lose. Its size may depend on nothing that a resumed run can change.
  const int block = cell.refits.count > 0 ? 64 : (machine_.backend == Backend::kCuda ? 8192 : 1024);
  const int size = plan_.part.size(plan_.trials);
  for (int done = 0; done < size; done += block) {
    const int count = std::min(block, size - done);
    const auto compute = [&] {
      return run_trials(*cell.design, problem, cell.refits, plan_.part.first(plan_.trials) + done,
                        count, machine_);
    };
    std::ranges::copy(
        checkpoint == nullptr ? compute() : checkpoint->next(count * trials.scored.size(), compute),
        std::back_inserter(trials.results));
    if (machine_.progress)
      machine_.progress(std::int64_t{design} * size + done + count,
                        std::int64_t{grid_.size()} * size);
  }
  return trials;
}

}  // namespace gpufish
