#include "host/families/lsmr/par_file.hpp"

#include <algorithm>
#include <cmath>

#include "models/lsmr/parameters.hpp"

namespace gpufish::lsmr {

// The original writes every parameter, estimated or not, in the order in which the model declares
// them. So its names do not matter.
std::optional<OriginalStarts> lsmr_starts(const ParFile& file,
                                          std::span<const Statement::Declared> declared) {
  const auto count_of = [&](std::string_view name) {
    return std::ranges::count(declared, name, &Quantity::name);
  };
  std::vector<ParValue> values = file.all();
  const bool is_bare = file.blocks.size() == 1 && file.blocks[0].name.empty();
  const auto estimated = std::ranges::count(declared, true, &Statement::Declared::estimated);
  if (file.find("tau") != nullptr ||
      (std::ssize(values) == estimated && (is_bare || file.find("log_tau") == nullptr)))
    return {};

  // It has yearly deviations of Linf, as many as of recruits, even where growth is steady.
  const auto unused = count_of("linf_dev") == 0 ? count_of("rec_dev") : 0;
  if (std::ssize(values) == std::ssize(declared) + unused) {
    const auto first = std::ranges::find(declared, "rec_dev", &Quantity::name) - declared.begin();
    if (unused > 0)
      values.erase(values.begin() + first + unused, values.begin() + first + 2 * unused);
  }
  if (values.size() != declared.size()) return {};

  OriginalStarts starts;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (declared[i].name == "tau") values[i].value = kSmallestTau + std::exp(values[i].value);
    starts.values[declared[i].label()] = values[i];
  }
  return starts;
}

}  // namespace gpufish::lsmr
