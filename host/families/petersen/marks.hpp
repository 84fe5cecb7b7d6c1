// The marks that the gear can catch, from the lengths at release.
#pragma once

#include <array>
#include <map>

#include "host/input/files.hpp"
#include "host/input/options.hpp"

namespace gpufish::petersen {

struct ScaledMarks {
  double measured = 0.0;
  std::array<double, 2> by_sex{};  // female, then male

  double total() const { return by_sex[0] + by_sex[1]; }
};

// By year; empty without --release-lengths.
std::map<int, ScaledMarks> read_scaled_marks(Options& options, InputFiles& inputs);

}  // namespace gpufish::petersen
