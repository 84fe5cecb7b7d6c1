// Size transitions as a table, for the report and for R.
#pragma once

#include "host/output/table.hpp"
#include "models/at_length/classes.hpp"

namespace gpufish {

inline constexpr const char* kTransitionTable = "size_transitions.csv";

// Classes go by their middles. Shares below one in 10,000 are left out.
inline Table transition_table(const SizeTransitions& transitions) {
  Table table({"year", "from_cm", "to_cm", "share"});
  const int n = transitions.classes.count;
  for (int i = 0; i < std::ssize(transitions.shares); ++i) {
    if (!(transitions.shares[i] >= 1e-4)) continue;
    table.row(transitions.first_year + i / (n * n), transitions.classes.middle(i / n % n),
              transitions.classes.middle(i % n), transitions.shares[i]);
  }
  return table;
}

}  // namespace gpufish
