// Program MARK's .inp files of live recaptures.
#pragma once

#include <vector>

#include "host/input/files.hpp"

namespace gpufish {

struct MarkFile {
  // Animals with one history, from one line and one column of counts.
  struct Group {
    std::vector<int> seen;  // occasions, from 0
    double count = 0.0;
    bool released_at_last = true;
    int column = 0;
  };

  int occasions = 0;
  int columns = 0;     // of counts
  int covariates = 0;  // the columns after those, which are passed over
  std::vector<Group> groups;
};

// By its name, or by a first record that is a history and its counts.
bool is_mark_file(const TextFile& file);
// `columns` of counts follow each history. With 0, those are the leading columns of whole numbers.
MarkFile read_mark_file(const TextFile& file, int columns = 0);

}  // namespace gpufish
