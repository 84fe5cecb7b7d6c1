#include "host/input/species.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/text.hpp"

namespace gpufish {

std::optional<PooledSpecies> pooled_species(const Records& records,
                                            std::span<const Capture> captures) {
  const Species& species = records.species;
  if (species.were_chosen || species.names.size() < 2) return {};
  std::vector<std::pair<int, std::string>> counts;
  for (const std::string& name : species.names) counts.emplace_back(0, name);
  for (const Capture& capture : captures) {
    if (species.of(capture) >= 0) ++counts[species.of(capture)].first;
  }
  std::erase_if(counts, [](const auto& each) { return each.first == 0; });
  if (counts.size() < 2) return {};
  std::ranges::sort(counts, std::greater{});
  std::vector<std::string> all;
  all.reserve(counts.size());
  for (const auto& [rows, name] : counts)
    all.push_back(fmt::format("{} ({})", shown(name), counted(rows, "row")));
  std::string choice = "species=" + counts[0].second;
  std::erase(choice, ',');
  return PooledSpecies{fmt::format("{}: {} species are pooled: {}. Choose one, as in --keep {}",
                                   records.name, counts.size(), listed(all), shell_word(choice)),
                       choice};
}

void tell_of_pooled_species(const TextFile& file, const Records& records) {
  const auto pooled = pooled_species(records, records.captures);
  if (!pooled) return;
  file.reading->warn(pooled->warning);
  file.reading->suggest("keep", pooled->keep);
}

}  // namespace gpufish
