// An ADMB .par or .pin file, as named blocks of values.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/input/files.hpp"

namespace gpufish {

struct ParValue {
  double value = 0.0;
  int line = 0;
  int part = 0;  // k under a heading "name[k]:", and otherwise 0
};

// The values under all headings of one name. Those before any heading have no name.
struct ParBlock {
  std::string name;
  std::vector<ParValue> values;
};

struct ParFile {
  explicit ParFile(const TextFile& file);

  // Null if it has no values.
  const ParBlock* find(std::string_view block) const;
  std::vector<ParValue> all() const { return in_order_; }

  std::string name;
  std::vector<ParBlock> blocks;

 private:
  std::vector<ParValue> in_order_;
};

// Starts by our parameters' labels, from a file with an original program's names and scales.
struct OriginalStarts {
  std::map<std::string, ParValue> values;
  std::vector<std::string> warnings;
};

}  // namespace gpufish
