#include "host/checks/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gpufish {

std::vector<CoverageTable::Row> measured_coverage(std::string_view study, std::string_view output) {
  using Measured = std::tuple<std::string_view, std::string_view, const char*, const char*, int>;
  std::vector<CoverageTable::Row> rows;
  const std::vector<std::string_view> kinds = resample_names();
  for (const auto& [own, kind, name, index, percent] : std::initializer_list<Measured>{
#include "measured_coverage.inc"
       }) {
    if (own != study || Quantity{name, index}.label() != output) continue;
    rows.push_back({{}, percent});
    if (kind != "Hessian")
      rows.back().kind = static_cast<Resample>(std::ranges::find(kinds, kind) - kinds.begin());
  }
  return rows;
}

std::optional<Doubt> coverage_doubt(const CoverageTable& table, const ReplicatePlan& plan) {
  constexpr int kLeastSoundPercent = 85;
  const auto kind = plan.count > 0 ? std::optional(plan.resample) : std::nullopt;
  const auto row = std::ranges::find(table.rows, kind, &CoverageTable::Row::kind);
  if (row == table.rows.end() || row->percent >= kLeastSoundPercent) return {};
  const std::string source =
      kind ? fmt::format("--resample {}", plan.traits().name) : "the likelihood alone";
  return Doubt::of("intervals",
                   "in simulated studies, 95% intervals from {} held the true {} only {}% of the "
                   "time, so these intervals are too narrow. {}",
                   source, table.scored, row->percent, table.remedy);
}

}  // namespace gpufish
