// A counting sort.
#pragma once

#include <numeric>
#include <span>
#include <vector>

namespace gpufish {

// Bin b ends at ends[b].
template <class T, class BinOf>
std::vector<T> binned(std::span<const T> items, std::vector<int>& ends, const BinOf& bin_of) {
  for (const T& item : items) {
    if (bin_of(item) >= std::ssize(ends)) ends.resize(bin_of(item) + 1);
    ++ends[bin_of(item)];
  }
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0);
  std::vector<T> sorted(items.size());
  for (const T& item : items) sorted[ends[bin_of(item)]++] = item;
  return sorted;
}

}  // namespace gpufish
