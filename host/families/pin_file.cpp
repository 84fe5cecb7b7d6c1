#include "host/families/pin_file.hpp"

#include <map>
#include <sstream>

#include "host/engine/blocks.hpp"
#include "host/input/tokens.hpp"

namespace gpufish {
namespace {

struct PinValue {
  double value;
  int line;
};

// By line, the comments that are one word and a colon. ADMB writes a row of an array as "name[2]:".
std::map<int, std::string> headings_of(const TextFile& file) {
  std::map<int, std::string> headings{{0, ""}};
  std::istringstream lines(file.text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::string_view text = trimmed(line);
    if (!text.starts_with('#') || !text.ends_with(':')) continue;
    const std::string_view name = trimmed(text.substr(1, text.find_first_of("[:") - 1));
    if (name.find(' ') == std::string_view::npos) headings[number] = name;
  }
  return headings;
}

void set_start(const TextFile& file, const PinValue& given, Parameter& parameter) {
  if (given.value < parameter.lowest || given.value > parameter.highest) {
    refuse_at(file.name, given.line, "{} is {}, outside its bounds of {} to {}", parameter.label(),
              given.value, parameter.lowest, parameter.highest);
  }
  parameter.start = given.value;
}

}  // namespace

std::vector<std::string> set_starts(const TextFile& file, std::vector<Parameter>& parameters) {
  const std::map<int, std::string> headings = headings_of(file);
  std::vector<PinValue> all;
  std::map<std::string, std::vector<PinValue>> named;
  for (TokenReader tokens(file); !tokens.done();) {
    all.push_back({tokens.number("a starting value"), tokens.line()});
    named[std::prev(headings.upper_bound(all.back().line))->second].push_back(all.back());
  }
  const std::vector<Block> blocks = blocks_of(parameters);
  if (std::ranges::none_of(blocks,
                           [&](const Block& block) { return named.contains(block.name); })) {
    if (all.size() != parameters.size()) {
      refuse_at(file.name, all.empty() ? 1 : all[std::min(all.size() - 1, parameters.size())].line,
                "there are {} starting values, but {} parameters to estimate; --admb NAME writes "
                "a .par file with their names and order",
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
    const std::vector<PinValue>& values = entry.mapped();
    if (values.size() != block.members.size()) {
      refuse_at(file.name, values[0].line, "{} has {} values, expected {}", block.name,
                values.size(), block.members.size());
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      set_start(file, values[i], parameters[block.members[i]]);
  }
  std::vector<std::string> warnings;
  if (!absent.empty())
    warnings.push_back(
        fmt::format("{}: these keep their usual starts: {}", file.name, listed(absent)));
  for (const auto& [name, values] : named) {
    warnings.push_back(fmt::format("{}: {} is not estimated, so its values are not used",
                                   place_name(file.name, values[0].line), shown(name)));
  }
  return warnings;
}

}  // namespace gpufish
