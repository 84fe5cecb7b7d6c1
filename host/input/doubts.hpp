// Capture records that can be used, but look wrong.
#pragma once

#include <map>

#include "host/input/records.hpp"

namespace gpufish {

struct Oddities {
  // By line: duplicates, lengths far from the rest, and impossible growth or shrinking.
  std::vector<LeftOut> rows;
  std::vector<int> odd_lengths;  // the lines of the second kind
  // By fish.
  std::vector<int> captures;
  std::vector<int> conflicts;  // of the third kind

  // Fish that were last measured in an earlier calendar year.
  struct Returns {
    int fish = 0;
    int shrunk = 0;
    int first_line = 0;  // of those
    int unchanged = 0;
  };
  std::map<int, Returns> returns;  // by year
};

Oddities find_oddities(const Records& records);

// Tags that cannot be one fish each. `tags` is by fish.
void doubt_busy_tags(const TextFile& file, const Records& records, const Oddities& found,
                     std::span<const std::string_view> tags);

// Years in which too many recaptures shrank to be the fish that first had their tags.
void doubt_reused_tags(const TextFile& file, const Oddities& found);

// Lengths at recapture that are nearly all those at marking.
void doubt_copied_lengths(const TextFile& file, const Oddities& found);

// Whether a fish would have had to shrink, or to grow impossibly fast.
bool is_impossible_step(const Capture& earlier, const Capture& later);

// Whether they neither repeat a moment nor shrink.
bool could_be_one_fish(std::vector<Capture> captures);

}  // namespace gpufish
