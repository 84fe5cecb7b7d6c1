#include <fmt/format.h>

#include <algorithm>

#include "host/assess/sweep.hpp"
#include "host/cli/catalogue.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/sharding.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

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

}  // namespace

int sweep_command(Run& run) {
  run.choose_machine();
  DesignGrid grid(run.options, grid_options());
  const int trials = run.options.integer("replicates", 100, 1, limits::kTrials);
  const SweepPlan plan{trials, read_part(run.options, trials), run.seed()};
  Sweep sweep(run.options, run.inputs, std::move(grid), plan, run.machine);
  run.machine = sweep.machine();
  run.add(sweep.findings());
  run.begin();
  for (const std::string& line : sweep.lines()) run.summary << line << '\n';

  Checkpoint checkpoint(run.folder(), identity_of(run));
  Shard shard{.part = plan.part, .state = run.state(), .columns = sweep.grid().columns()};
  SweepScores scores(run, shard.columns);
  for (int design = 0; design < sweep.grid().size(); ++design) {
    DesignTrials done = sweep.run(design, &checkpoint);
    scores.add(done);
    if (run.options.has("shard")) shard.designs.push_back(std::move(done));
  }
  if (checkpoint.blocks_resumed() > 0)
    run.console().err << "gpufit: went on from an earlier, interrupted sweep\n";
  if (run.options.has("shard")) keep_shard(run, shard, trials);
  scores.finish();
  const int status = run.finish();
  checkpoint.remove();
  return status;
}

}  // namespace gpufish
