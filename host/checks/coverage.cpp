#include "host/checks/coverage.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gpufish {

std::optional<Doubt> coverage_doubt(const CoverageTable& table, const ReplicatePlan& plan) {
  constexpr int kLeastSoundPercent = 85;
  const auto kind = plan.count > 0 ? std::optional(plan.resample) : std::nullopt;
  const auto row = std::ranges::find(table.rows, kind, &CoverageTable::Row::kind);
  if (row == table.rows.end() || row->percent >= kLeastSoundPercent) return {};
  const std::string source =
      kind ? fmt::format("--resample {}", plan.traits().name) : "the likelihood alone";
  return Doubt{
      "intervals",
      fmt::format("in simulated studies, 95% intervals from {} held the true {} only {}% of the "
                  "time, so these intervals are too narrow. {}",
                  source, table.scored, row->percent, table.remedy)};
}

}  // namespace gpufish
