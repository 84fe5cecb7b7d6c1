// Capture records that can be used, but look wrong.
#pragma once

#include "host/input/records.hpp"

namespace gpufish {

struct Oddities {
  // By line: duplicates, lengths far from the rest, and impossible growth or shrinking.
  std::vector<LeftOut> rows;
  std::vector<int> odd_lengths;  // the lines of the second kind
  // By fish.
  std::vector<int> captures;
  std::vector<int> conflicts;  // of the third kind
};

Oddities find_oddities(const Records& records);

// Tags that cannot be one fish each. `tags` is by fish.
void doubt_busy_tags(const TextFile& file, const Records& records, const Oddities& found,
                     std::span<const std::string_view> tags);

// Whether they neither repeat a moment nor shrink.
bool could_be_one_fish(std::vector<Capture> captures);

}  // namespace gpufish
