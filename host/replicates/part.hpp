// One of several nearly equal runs of consecutive replicates or trials.
#pragma once

#include <cstdint>

namespace gpufish {

struct Part {
  int index = 0;
  int count = 1;

  int first(int total) const { return static_cast<int>(std::int64_t{total} * index / count); }
  int size(int total) const { return Part{index + 1, count}.first(total) - first(total); }
};

}  // namespace gpufish
