

#include "host/assess/sweep.hpp"
#include "host/commands/catalogue.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/sharding.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
int sweep_command(Run& run) {
  run.choose_machine();
  DesignGrid grid(run.options, grid_options());
  const int trials = run.options.integer("replicates", 100, 1, limits::kTrials);
  const SweepPlan plan{trials, read_part(run.options, trials), run.seed()};
  Sweep sweep(run.options, run.inputs, std::move(grid), plan, run.machine);
  run.machine = sweep.machine();
  run.add(sweep.findings());
  run.begin();
  // Six numbers for each trial and scored output.
  if (run.is_dry())
    return run.finish_dry(6.0 * trials * static_cast<double>(sweep.scored_outputs()));
  run.summary << run.gpu_line();
  for (const std::string& line : sweep.lines()) run.summary << line << '\n';

  Checkpoint* checkpoint = run.open_checkpoint();
  Shard shard{.part = plan.part, .state = run.state(), .columns = sweep.grid().columns()};
  SweepScores scores(run, shard.columns);
  for (int design = 0; design < sweep.grid().size(); ++design) {
    DesignTrials done = sweep.run(design, checkpoint);
    scores.add(done);
    if (run.options.has("shard")) shard.designs.push_back(std::move(done));
  }
  if (run.options.has("shard")) keep_shard(run, shard, trials);
  scores.finish();
  return run.finish();
}

}  // namespace gpufish
