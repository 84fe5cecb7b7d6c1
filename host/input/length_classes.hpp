// Length classes, as files and options give them.
#pragma once

#include "host/input/options.hpp"
#include "host/input/tokens.hpp"
#include "models/at_length/classes.hpp"

namespace gpufish {

// That many evenly spaced edges, in the file's own unit.
LengthClasses read_edges(TokenReader& in, int count);

// From --classes-cm, with `fewest` to `most` classes.
LengthClasses read_classes(Options& options, const LengthClasses& usual, int fewest, int most);

int read_steps_per_year(Options& options);

}  // namespace gpufish
