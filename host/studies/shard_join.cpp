#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {
namespace {

// By name, all that could change a result. A file counts by its content, wherever it was kept.
std::map<std::string, std::string> traits_of(const Shard& shard) {
  const RunRecord& record = shard.state.record;
  std::map<std::string, std::string> traits{{"command", record.command},
                                            {"gpufit version", record.version},
                                            {"number of shards", std::to_string(shard.part.count)}};
  for (const auto& [name, value] : record.settings) {
    const auto input =
        std::ranges::find(record.inputs, name_of_path(value_text(value)), &InputRecord::file);
    if (can_change_results(name))
      traits["--" + name] = input != record.inputs.end() ? input->checksum : value_text(value);
  }
  for (const auto& [name, section] : record.sections) {
    for (const auto& [key, values] : section)
      traits["[" + name + "]"] += fmt::format("{} = {}; ", key, fmt::join(values, ", "));
  }
  for (const InputRecord& input : record.inputs) {
    if (input.file != record.setting("config")) traits["input files"] += input.checksum + " ";
  }
  return traits;
}

void expect_alike(const Shard& first, const std::string& first_folder, const Shard& next,
                  const std::string& folder) {
  auto theirs = traits_of(first);
  auto ours = traits_of(next);
  for (const auto* side : {&theirs, &ours}) {
    for (const auto& [name, unused] : *side) {
      if (theirs[name] == ours[name]) continue;
      refuse_at(folder, 0, "this shard was made with other settings: its {} is {}, but {} in {}",
                name, shown(ours[name]), shown(theirs[name]), first_folder);
    }
  }
  // Rounding on other hardware can lead a base fit to another optimum.
  const auto& base = first.state.record.base;
  const auto& own = next.state.record.base;
  if (base && own &&
      (base->status != own->status || std::abs(base->objective - own->objective) > 1e-4)) {
    refuse_at(folder, 0,
              "this shard's base fit is not that of {} (objective {:.5f}, not {:.5f}); run every "
              "shard with the same --backend and --simd",
              first_folder, own->objective, base->objective);
  }
  if (first.replicates.values.size() != next.replicates.values.size() ||
      first.replicates.second_level.size() != next.replicates.second_level.size() ||
      first.replicates.variances.size() != next.replicates.variances.size() ||
      first.replicates.truths.size() != next.replicates.truths.size() ||
      first.designs.size() != next.designs.size() || first.managed.size() != next.managed.size())
    refuse_at(folder, 0, "this shard has other quantities than {}", first_folder);
}

void append(Shard& whole, const Shard& next) {
  whole.replicates.append(next.replicates);
  for (std::size_t d = 0; d < whole.designs.size(); ++d)
    std::ranges::copy(next.designs[d].results, std::back_inserter(whole.designs[d].results));
  for (std::size_t c = 0; c < whole.managed.size(); ++c)
    std::ranges::copy(next.managed[c].results, std::back_inserter(whole.managed[c].results));
  RunRecord& record = whole.state.record;
  if (record.backend == next.state.record.backend) return;
  record.warnings.push_back(
      fmt::format("shards ran on both {} and {}, so results may differ from one run's by rounding",
                  describe(record.backend), describe(next.state.record.backend)));
}

}  // namespace

Shard join_shards(const std::vector<std::string>& folders) {
  std::map<int, std::pair<std::string, Shard>> parts;
  for (const std::string& folder : folders) {
    Shard shard = read_shard(folder);
    const Part part = shard.part;
    if (!parts.empty())
      expect_alike(parts.begin()->second.second, parts.begin()->second.first, shard, folder);
    if (const auto [known, added] = parts.try_emplace(part.index, folder, std::move(shard));
        !added) {
      refuse_at(folder, 0, "shard {}/{} is repeated: {} has it too", part.index, part.count,
                known->second.first);
    }
  }
  Shard whole = std::move(parts.begin()->second.second);
  std::vector<std::string> missing;
  for (int index = 0; index < whole.part.count; ++index) {
    if (!parts.contains(index)) missing.push_back(fmt::format("{}/{}", index, whole.part.count));
  }
  if (!missing.empty()) throw InputError("these shards are missing: " + listed(missing));
  for (parts.erase(0); !parts.empty(); parts.erase(parts.begin()))
    append(whole, parts.begin()->second.second);
  whole.part = whole.plan.part = {};
  whole.state.record.settings.erase("shard");
  return whole;
}

}  // namespace gpufish
