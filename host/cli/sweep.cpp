#include <fmt/format.h>

#include <algorithm>

#include "host/cli/catalogue.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/sharding.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/studies/checkpoint.hpp"
#include "host/studies/grid.hpp"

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

// All that could change a result. Threads, batch size and the folder cannot.
std::string identity_of(const Run& run) {
  std::vector<std::string> parts{
      fmt::format("checkpoint 1, gpufit {}, {}", version(), backend_name(run.machine.backend))};
  for (const Setting& setting : run.options.all()) {
    const std::string& name = setting.path[0];
    if (!can_change_results(name) && name != "shard") continue;
    parts.push_back(
        fmt::format("{}={}", fmt::join(setting.path, "."), fmt::join(setting.values, "\t")));
  }
  std::ranges::sort(parts);
  for (const TextFile& file : run.inputs.all()) parts.push_back(fmt::format("{:x}", file.checksum));
  return fmt::format("{}", fmt::join(parts, "\n"));
}

class Sweep {
 public:
  explicit Sweep(Run& run)
      : run_(run),
        grid_(run.options, grid_options()),
        context_{run.inputs, run.machine, true},
        trials_(run.options.integer("replicates", 100, 1, limits::kTrials)),
        part_(read_part(run.options, trials_)) {}

  // Reads every design, so that a fault in the last is found before the first is run.
  void check() {
    std::vector<Setting> idle = grid_.axes();
    std::vector<std::string> varied;
    varied.reserve(idle.size());
    for (const Setting& axis : idle) varied.push_back(axis.path[0]);
    double fits = 0.0;
    double fish = 0.0;
    for (int design = 0; design < grid_.size(); ++design) {
      Options options = grid_.options(design, run_.options);
      const Cell cell = read_cell(options, context_, run_.seed());
      run_.options.count_as_read(options, varied);
      std::erase_if(idle,
                    [&](const Setting& axis) { return options.in_force().contains(axis.path[0]); });
      if (design == 0 && run_.gpu_on_trial()) vet(cell);
      fits += trials_ * (1.0 + cell.refits.count);
      if (const FishDesign* each = cell.design->as_fish())
        fish += trials_ * static_cast<double>(each->population(run_.seed(), 0).fish());
      if (fits <= limits::kSweepFits && fish <= limits::kSweepFish) continue;
      run_.options.refuse(
          "replicates",
          fmt::format("the grid is too large: its {} designs need over {:g} fits or {:g} fish",
                      grid_.size(), limits::kSweepFits, limits::kSweepFish));
    }
    if (!idle.empty()) idle[0].refuse("has no effect on any design");
    for (const std::string& warning : context_.warnings) run_.warn(warning);
  }

  void run(Checkpoint& checkpoint) {
    Shard shard{.part = part_, .state = run_.state(), .columns = grid_.columns()};
    SweepScores scores(run_, shard.columns);
    for (int design = 0; design < grid_.size(); ++design) {
      DesignTrials trials = run_design(design, checkpoint);
      scores.add(trials);
      if (run_.options.has("shard")) shard.designs.push_back(std::move(trials));
    }
    if (checkpoint.blocks_resumed() > 0)
      run_.console().err << "gpufit: went on from an earlier, interrupted sweep\n";
    if (run_.options.has("shard")) keep_shard(run_, shard, trials_);
    scores.finish();
  }

 private:
  void vet(const Cell& cell) {
    if (const FishDesign* each = cell.design->as_fish())
      vet_gpu(run_, each->population(run_.seed(), 0));
    const Trial trial =
        cell.design->trial(run_.seed(), 0, cell.refits.resamples_fish(), run_.machine);
    vet_gpu(run_, trial.problem_from(cell.design->problem()), cell.refits);
  }

  DesignTrials run_design(int design, Checkpoint& checkpoint) {
    Options options = grid_.options(design, run_.options);
    const Cell cell = read_cell(options, context_, run_.seed());
    const Problem problem = cell.design->problem();

    DesignTrials trials{grid_.labels(design)};
    for (const std::size_t output : scored_outputs(problem)) {
      if (problem.parameters.size() + output == problem.main_quantity())
        trials.main = static_cast<int>(trials.scored.size());
      trials.scored.push_back(problem.outputs[output]);
    }
    // A block is what a kill can lose. Its size must not depend on the machine.
    const int block = cell.refits.count > 0 ? 64 : 1024;
    const int size = part_.size(trials_);
    for (int done = 0; done < size; done += block) {
      const int count = std::min(block, size - done);
      const auto compute = [&] {
        return run_trials(*cell.design, problem, cell.refits, part_.first(trials_) + done, count,
                          run_.machine);
      };
      std::ranges::copy(checkpoint.next(count * trials.scored.size(), compute),
                        std::back_inserter(trials.results));
      if (run_.machine.progress)
        run_.machine.progress(std::int64_t{design} * size + done + count,
                              std::int64_t{grid_.size()} * size);
    }
    return trials;
  }

  Run& run_;
  DesignGrid grid_;
  DesignContext context_;
  int trials_;
  Part part_;
};

}  // namespace

int sweep_command(Run& run) {
  run.choose_machine();
  Sweep sweep(run);
  sweep.check();
  run.begin();
  Checkpoint checkpoint(run.folder(), identity_of(run));
  sweep.run(checkpoint);
  const int status = run.finish();
  checkpoint.remove();
  return status;
}

}  // namespace gpufish
