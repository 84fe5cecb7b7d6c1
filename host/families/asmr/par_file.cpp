#include "host/families/asmr/par_file.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/engine/blocks.hpp"
#include "host/input/text.hpp"

namespace gpufish::asmr {
namespace {

// Whether a block could hold the parameter of this name, of which there are `count`.
bool could_be(const std::string& name, std::size_t count, const ParBlock& block) {
  const std::size_t size = block.values.size();
  // The original does not estimate the last year's youngest fish.
  if (name == "log_terminal") return size == count || size + 1 == count;
  if (size != count) return false;
  const double first = block.values[0].value;
  const bool is_mortality = lower_case(block.name).starts_with('m') && size == 1;
  if (name == "mortality") return is_mortality;
  if (name == "terminal_capture") return !is_mortality && first <= 1.0;
  return !is_mortality && (name != "dispersion" || first > 1.0);
}

}  // namespace

// The original's names are not ours, so its blocks are known by their sizes, values and order.
std::optional<OriginalStarts> asmr_starts(const ParFile& file,
                                          std::span<const Statement::Declared> declared) {
  const std::vector<Statement::Declared> parameters(declared.begin(), declared.end());
  const std::vector<Block> ours = blocks_of(parameters);
  const ParBlock* terminal = file.find("log_terminal");
  const bool lacks_youngest = terminal != nullptr &&
                              std::ssize(terminal->values) + 1 ==
                                  std::ranges::count(declared, "log_terminal", &Quantity::name) &&
                              std::ranges::count(declared, "age50", &Quantity::name) > 0;
  const bool has_our_names =
      std::ranges::any_of(ours, [&](const Block& x) { return file.find(x.name) != nullptr; });
  if (has_our_names ? !lacks_youngest
                    : file.all().size() == declared.size() || file.blocks.size() < 2)
    return {};

  OriginalStarts starts;
  std::vector<ParBlock> left = file.blocks;
  std::vector<std::string> taken;
  for (const Block& block : ours) {
    const auto found = std::ranges::find_if(left, [&](const ParBlock& each) {
      return (!has_our_names || each.name == block.name) &&
             could_be(block.name, block.members.size(), each);
    });
    if (found == left.end()) continue;
    auto member = block.members.end() - std::ssize(found->values);
    for (const ParValue& value : found->values) starts.values[declared[*member++].label()] = value;
    taken.push_back(fmt::format("{} for {}", shown(found->name), block.name));
    left.erase(found);
  }
  if (taken.empty()) return {};
  if (!has_our_names) {
    starts.warnings.push_back(
        fmt::format("{}: by their sizes and values, these blocks are taken: {}", file.name,
                    fmt::join(taken, ", ")));
  }
  return starts;
}

}  // namespace gpufish::asmr
