#include "host/families/cjs/groups.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/input/rows.hpp"

namespace gpufish::cjs {

Groups::Groups(const TextFile& file, const Histories& histories)
    : by_line_(column_by_line(file, "group")) {
  std::set<std::string> keys;
  for (const TaggedFish& fish : histories.fish) keys.insert(key_of(fish));
  keys_.assign(keys.begin(), keys.end());
}

std::string Groups::key_of(const TaggedFish& fish) const {
  return fish.line < std::ssize(by_line_) ? value_key(by_line_[fish.line]) : "";
}

int Groups::of(const TaggedFish& fish) const {
  return static_cast<int>(std::ranges::lower_bound(keys_, key_of(fish)) - keys_.begin());
}

std::string Groups::legend(const std::string& file) const {
  constexpr int kMostGroups = 30;
  if (count() > kMostGroups)
    refuse_at(file, 0, "the column of groups has {} values, and the limit is {}", count(),
              kMostGroups);
  std::vector<std::string> parts;
  for (const std::string& key : keys_)
    parts.push_back(fmt::format("{} is {}", parts.size() + 1, key.empty() ? "blank" : shown(key)));
  return fmt::format("groups, as at marking: {}", fmt::join(parts, ", "));
}

}  // namespace gpufish::cjs
