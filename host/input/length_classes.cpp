#include "host/input/length_classes.hpp"

#include <fmt/format.h>

#include "host/input/limits.hpp"

namespace gpufish {

LengthClasses read_classes(Options& options, const LengthClasses& usual, int fewest, int most) {
  const std::vector<double> edges =
      options.numbers("classes-cm", {usual.first_edge, usual.edge(usual.count - 1), usual.width},
                      {0, limits::kLengthMm / kMmPerCm});
  if (edges.size() != 3) options.refuse("classes-cm", "takes 3 numbers");
  const double count = std::floor((edges[1] - edges[0]) / edges[2] + 1e-9) + 1;
  if (!(count >= fewest && count <= most))
    options.refuse("classes-cm", "must give {} to {} classes", fewest, most);
  return {edges[0], edges[2], static_cast<int>(count)};
}

LengthClasses read_edges(TokenReader& in, int count) {
  LengthClasses classes{in.number("the first class edge", 0.0, limits::kLengthMm), 0.0, count};
  for (int j = 1; j < count; ++j) {
    const double edge = in.number(fmt::format("edge {} of {}", j + 1, count));
    if (j == 1) classes.width = edge - classes.first_edge;
    if (classes.width > 0.0 && std::abs(edge - classes.edge(j)) <= 1e-3 * classes.width) continue;
    in.refuse("edge {} of {} is {}, but classes must rise in equal steps from {}", j + 1, count,
              edge, classes.first_edge);
  }
  return classes;
}

int read_steps_per_year(Options& options) {
  return options.choice("steps-per-year", "1", {"1", "4"}) == "4" ? 4 : 1;
}

}  // namespace gpufish
