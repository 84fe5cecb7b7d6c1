#include <fmt/format.h>

#include <charconv>
#include <filesystem>

#include "host/commands/commands.hpp"
#include "host/commands/sharding.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/platform/paths.hpp"

namespace gpufish {

Part read_part(Options& options, int total, std::string_view counted_by) {
  if (!options.has("shard")) return {};
  const std::string text = options.text("shard", {});
  const char* end = text.data() + text.size();
  Part part{-1, 0};
  const char* slash = std::from_chars(text.data(), end, part.index).ptr;
  if (*slash != '/' || std::from_chars(slash + 1, end, part.count).ptr != end || part.index < 0 ||
      part.index >= part.count)
    options.refuse("shard", shown(text) + " is not I/N, with I from 0 to N - 1");
  if (part.count > total) {
    options.refuse("shard", "{} shards need at least as many --{}, not {}", part.count, counted_by,
                   total);
  }
  return part;
}

void keep_shard(Run& run, const Shard& shard, int total) {
  run.add_file(std::string(kShardFile), shard_bytes(shard));
  const Part& part = shard.part;
  run.warn(fmt::format(
      "shard {}/{} has only {} {} to {} of {}; gpufit merge gives the results of them all",
      part.index, part.count, shard.managed.empty() ? "replicates" : "trials",
      part.first(total) + 1, part.first(total) + part.size(total), total));
}

int merge_command(Run& run) {
  if (!run.options.has("folders")) throw InputError("merge needs the folders of the shards");
  const std::vector<std::string> folders = run.options.words("folders", {});
  run.begin();
  for (const std::string& folder : folders) {
    std::error_code absent;
    if (std::filesystem::equivalent(path_named(folder), path_named(run.folder()), absent))
      run.options.refuse("out", shown(folder) + " holds a shard; choose another folder");
  }

  Shard whole = join_shards(folders);
  run.resume(std::move(whole.state));
  if (!whole.managed.empty()) {
    report_performance(run, whole.managed, run.record.setting("draws") == "true");
  } else if (whole.designs.empty()) {
    Assessed main{.notes = {.known_alive = std::move(whole.known_alive)},
                  .base = {std::move(whole.problem), std::move(whole.base)},
                  .replicates = std::move(whole.replicates),
                  .machine = run.machine};
    conclude_fit(run, main, whole.plan, run.record.setting("draws") == "true");
  } else {
    SweepScores scores(run, whole.columns);
    for (const DesignTrials& design : whole.designs) scores.add(design);
    scores.finish();
  }
  return run.finish();
}

}  // namespace gpufish
