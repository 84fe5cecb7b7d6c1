#include "host/families/pin_file.hpp"

#include <map>

#include "host/engine/blocks.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

void set_start(const std::string& file, const ParValue& given, Parameter& parameter) {
  if (given.value < parameter.lowest || given.value > parameter.highest) {
    refuse_at(file, given.line, "{} is {}, outside its bounds of {} to {}", parameter.label(),
              given.value, parameter.lowest, parameter.highest);
  }
  parameter.start = given.value;
}

std::string usual_starts(const std::string& file, const std::vector<std::string>& absent) {
  return fmt::format("{}: these keep their usual starts: {}", file, listed(absent));
}

}  // namespace

std::vector<std::string> set_starts(const std::string& file, const OriginalStarts& starts,
                                    std::vector<Parameter>& parameters) {
  std::vector<std::string> absent;
  for (Parameter& parameter : parameters) {
    const auto given = starts.values.find(parameter.label());
    if (given == starts.values.end()) {
      absent.push_back(parameter.label());
    } else {
      set_start(file, given->second, parameter);
    }
  }
  std::vector<std::string> warnings = starts.warnings;
  if (!absent.empty()) warnings.push_back(usual_starts(file, absent));
  return warnings;
}

std::vector<std::string> set_starts(const TextFile& text, std::vector<Parameter>& parameters) {
  return set_starts(ParFile(text), parameters);
}

std::vector<std::string> set_starts(const ParFile& file, std::vector<Parameter>& parameters) {
  const std::vector<ParValue> all = file.all();
  std::map<std::string, std::vector<ParValue>> named;
  for (const ParBlock& block : file.blocks) named[block.name] = block.values;
  const std::vector<Block> blocks = blocks_of(parameters);
  if (std::ranges::none_of(blocks,
                           [&](const Block& block) { return named.contains(block.name); })) {
    if (all.size() != parameters.size()) {
      refuse_at(file.name, all.empty() ? 1 : all[std::min(all.size() - 1, parameters.size())].line,
                "there are {} starting values, but {} parameters to estimate; --admb NAME writes a "
                ".par file with their names and order",
                all.size(), parameters.size());
    }
    auto given = all.begin();
    for (const Block& block : blocks) {
      named[block.name].assign(given, given + std::ssize(block.members));
      given += std::ssize(block.members);
    }
    std::erase_if(named, [&](const auto& entry) {
      return std::ranges::count(blocks, entry.first, &Block::name) == 0;
    });
  }

  std::vector<std::string> absent;
  for (const Block& block : blocks) {
    const auto entry = named.extract(block.name);
    if (entry.empty()) {
      absent.push_back(block.name);
      continue;
    }
    const std::vector<ParValue>& values = entry.mapped();
    if (values.size() != block.members.size()) {
      refuse_at(file.name, values[0].line, "{} has {} values, expected {}", block.name,
                values.size(), block.members.size());
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      set_start(file.name, values[i], parameters[block.members[i]]);
  }
  std::vector<std::string> warnings;
  if (!absent.empty()) warnings.push_back(usual_starts(file.name, absent));
  for (const auto& [name, values] : named) {
    warnings.push_back(fmt::format("{}: {} is not estimated, so its values are not used",
                                   place_name(file.name, values[0].line), shown(name)));
  }
  return warnings;
}

}  // namespace gpufish
