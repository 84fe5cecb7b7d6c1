#include "host/families/par_file.hpp"

#include <algorithm>
#include <sstream>

#include "host/input/tokens.hpp"

namespace gpufish {
namespace {

struct Heading {
  std::string name;
  int part = 0;
};

// By line, the comments that are one word and a colon. ADMB writes a row of an array as "name[2]:".
std::map<int, Heading> headings_of(const TextFile& file) {
  std::map<int, Heading> headings{{0, {}}};
  std::istringstream lines(file.text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::string_view text = trimmed(line);
    if (!text.starts_with('#') || !text.ends_with(':')) continue;
    const std::size_t end = text.find_first_of("[:");
    const std::string_view name = trimmed(text.substr(1, end - 1));
    if (name.find(' ') != std::string_view::npos) continue;
    const double part =
        parse_number(text.substr(end + 1, text.find(']', end) - end - 1)).value_or(0.0);
    headings[number] = {std::string(name), static_cast<int>(std::clamp(part, 0.0, 1e6))};
  }
  return headings;
}

}  // namespace

ParFile::ParFile(const TextFile& file) : name(file.name) {
  const std::map<int, Heading> headings = headings_of(file);
  for (TokenReader tokens(file); !tokens.done();) {
    const double value = tokens.number("a starting value");
    const Heading& heading = std::prev(headings.upper_bound(tokens.line()))->second;
    auto block = std::ranges::find(blocks, heading.name, &ParBlock::name);
    if (block == blocks.end()) block = blocks.insert(block, {heading.name});
    block->values.push_back(in_order_.emplace_back(ParValue{value, tokens.line(), heading.part}));
  }
}

const ParBlock* ParFile::find(std::string_view block) const {
  const auto found = std::ranges::find(blocks, block, &ParBlock::name);
  return found == blocks.end() ? nullptr : &*found;
}

}  // namespace gpufish
