// Which rows are of the same fish.
#pragma once

#include <span>

#include "host/input/records.hpp"

namespace gpufish {

inline constexpr int kNoTag = -1;

// Sets each capture's fish, numbered from 0 as they first appear, or kNoTag where there is no tag.
// `tags` is beside the captures, and so is `old_tags` unless it is empty. It tells of the spellings
// that it joins, and of those that it doubts. Returns each fish's first tag.
std::vector<std::string_view> identify_fish(const TextFile& file,
                                            std::span<const std::string_view> tags,
                                            std::span<const std::string_view> old_tags,
                                            std::vector<Capture>& captures);

}  // namespace gpufish
