// The groups of fish in capture records, from their column `group`.
#pragma once

#include "host/input/histories.hpp"

namespace gpufish::cjs {

// A fish keeps the value that it had at marking, even a blank. One that was filled in later would
// make the fish that have a value seem to live longer.
class Groups {
 public:
  Groups() = default;
  Groups(const TextFile& file, const Histories& histories);

  int count() const { return std::max(1, static_cast<int>(keys_.size())); }
  // It must be one of those fish.
  int of(const TaggedFish& fish) const;
  // Which number is which value. It refuses too many.
  std::string legend(const std::string& file) const;

 private:
  std::string key_of(const TaggedFish& fish) const;

  std::vector<std::string> by_line_;
  std::vector<std::string> keys_;  // sorted
};

}  // namespace gpufish::cjs
