// The order in which the effects are eliminated, and the places that their factor fills.
#pragma once

#include <optional>
#include <vector>

#include "kernels/laplace/factor.hpp"

namespace gpufish::laplace {

struct Pattern {
  // `pairs` are the effects that have a second derivative together, as they were declared.
  Pattern(int n, const std::vector<std::pair<int, int>>& pairs);

  // Of two effects, by their positions.
  std::optional<int> place_of(int i, int j) const;

  // `place` is as for Program::view.
  template <class Place>
  PatternView view(Place&& place) const {
    return {static_cast<int>(positions.size()), static_cast<int>(rows.size()), longest_column,
            place(starts), place(rows)};
  }

  std::vector<int> positions;  // by effect, in the order of elimination
  std::vector<int> starts;
  std::vector<int> rows;
  int longest_column = 0;
};

}  // namespace gpufish::laplace
