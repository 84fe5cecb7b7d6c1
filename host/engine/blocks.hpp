// Quantities gathered by name, as ADMB's files have their vectors.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace gpufish {

struct Block {
  std::string name;
  std::vector<int> members;  // places in the list
};

// In order of first appearance.
template <class Named>
std::vector<Block> blocks_of(const std::vector<Named>& list) {
  std::vector<Block> blocks;
  for (int i = 0; i < std::ssize(list); ++i) {
    auto block = std::ranges::find(blocks, list[i].name, &Block::name);
    if (block == blocks.end()) block = blocks.insert(block, {list[i].name});
    block->members.push_back(i);
  }
  return blocks;
}

}  // namespace gpufish
