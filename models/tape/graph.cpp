#include "models/tape/graph.hpp"

#include <algorithm>

namespace gpufish::tape {

TooLarge::TooLarge()
    : std::runtime_error("the model is too large: its equations take over " +
                         std::to_string(kMostOperands / 1'000'000) +
                         " million operands. Use fewer or wider classes, ages or time steps, or "
                         "fewer years, with --first-year") {}

Graph::Graph() {
  // Memory that is not used costs nothing, and growing costs a copy.
  nodes.reserve(std::size_t{1} << 18);
  terms.reserve(std::size_t{1} << 19);
  nodes.emplace_back();
}

int Graph::add_input(Op op, int place) {
  nodes.push_back({op, op == Op::kParameter, place});
  return size() - 1;
}

int Graph::add_node(Op op, int index, int first_term, int count) {
  if (terms.size() > most_operands + spare_operands) throw TooLarge();
  // A large tape takes all the room that it could need at once, so that it is never there twice.
  if (2 * terms.size() > terms.capacity()) terms.reserve(kMostWithDerivatives);
  bool active = false;
  // A condition has no derivative.
  for (int i = first_term + (op == Op::kSelect ? 1 : 0); i < first_term + count && !active; ++i)
    active = nodes[terms[i].first].active || nodes[terms[i].second].active;
  nodes.push_back({op, active && op != Op::kHold, index, first_term, count});
  return size() - 1;
}

int Graph::add_step(Op op, std::span<const Term> operands, int results, int index) {
  const auto first_term = static_cast<int>(terms.size());
  for (const Term& term : operands) terms.push_back(term);
  const int step = add_node(op, index, first_term, static_cast<int>(operands.size()));
  for (int i = 1; i < results; ++i) nodes.push_back({Op::kFurtherResult, nodes[step].active, step});
  return step;
}

int Graph::add_sum(int first_term, int count) { return add_node(Op::kSum, 0, first_term, count); }

int Graph::index_of(const std::shared_ptr<const Matrix>& matrix) {
  const auto index = static_cast<int>(std::ranges::find(matrices_, matrix) - matrices_.begin());
  if (index < std::ssize(matrices_)) return index;
  Matrix transpose{matrix->columns, matrix->rows};
  for (int column = 0; column < matrix->columns; ++column) {
    for (int row = 0; row < matrix->rows; ++row)
      transpose.values.push_back(matrix->values[row * matrix->columns + column]);
  }
  matrices_.push_back(matrix);
  matrices_.push_back(std::make_shared<const Matrix>(std::move(transpose)));
  return index;
}

int Graph::results_of(int step) const {
  int end = step + 1;
  while (end < size() && nodes[end].op == Op::kFurtherResult) ++end;
  return end - step;
}

std::vector<bool> Graph::sources_of(int node) const {
  std::vector<bool> is_source(size());
  for (is_source[node] = true; node > kOne; --node) {
    if (!is_source[node]) continue;
    is_source[step_of(node)] = true;
    for (const Term& term : operands(node)) is_source[term.first] = is_source[term.second] = true;
  }
  return is_source;
}

std::string Graph::source_of(int node) const {
  while (true) {
    const Node& step = nodes[step_of(node)];
    if (step.op == Op::kParameter) return "the parameter " + parameter_names[step.index];
    if (step.op == Op::kDatum) return "the data, which differ between replicates";
    if (is_draw(step.op)) return "a random draw";
    const auto rank = [&](int x) { return std::pair{nodes[x].active, x}; };
    const std::span<const Term> own = operands(step_of(node));
    node = kOne;
    for (const Term& term : own)
      node = std::max({rank(node), rank(term.first), rank(term.second)}).second;
    if (node == kOne) return "a constant";
  }
}

}  // namespace gpufish::tape
