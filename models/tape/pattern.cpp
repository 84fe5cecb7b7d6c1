#include "models/tape/pattern.hpp"

#include <algorithm>
#include <limits>

#include "models/tape/graph.hpp"

namespace gpufish::tape {
namespace {

constexpr int kNone = std::numeric_limits<int>::max();

// The places of the two earliest parameters that a value depends on.
struct Earliest {
  int first = kNone;
  int second = kNone;

  void add(const Earliest& other) {
    second = std::min({second, other.second, first_clash(other)});
    first = std::min(first, other.first);
  }
  // The earliest parameter that a product of the two values multiplies by an earlier one.
  int first_clash(const Earliest& other) const {
    return first == other.first ? std::min(second, other.second) : std::max(first, other.first);
  }
};

}  // namespace

int separable_parameters(const Real& objective) {
  if (objective.is_constant()) return 0;
  const Graph& graph = *objective.graph();
  const std::vector<bool> is_used = graph.sources_of(objective.node());
  std::vector<Earliest> earliest(objective.node() + 1);
  auto count = static_cast<int>(graph.parameter_names.size());
  for (int node = 1; node <= objective.node() && count > 1; ++node) {
    const Node& step = graph.nodes[node];
    if (!step.active || !is_used[graph.step_of(node)]) continue;
    Earliest& own = earliest[node];
    if (step.op == Op::kParameter) own.first = step.index;
    if (step.op == Op::kFurtherResult) own = earliest[step.index];
    for (const Term& term : graph.operands(node).subspan(step.op == Op::kSelect ? 1 : 0)) {
      count = std::min(count, earliest[term.first].first_clash(earliest[term.second]));
      own.add(earliest[term.first]);
      own.add(earliest[term.second]);
    }
    const bool is_linear = step.op <= Op::kTriangle || step.op == Op::kSelect;
    if (!is_linear) count = std::min(count, own.second);
  }
  return count;
}

}  // namespace gpufish::tape
