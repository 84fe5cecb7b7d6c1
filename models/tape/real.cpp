#include "models/tape/real.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {

double Real::value() const {
  if (is_constant()) return scale_;
  throw ModelError("the model asks for the value of a number that depends on " +
                   graph_->source_of(node_) + "; keep it as a Real");
}

Real& Real::operator+=(const Real& y) { return *this = *this + y; }
Real& Real::operator-=(const Real& y) { return *this = *this - y; }
Real& Real::operator*=(const Real& y) { return *this = *this * y; }
Real& Real::operator/=(const Real& y) { return *this = *this / y; }

Real operator+(const Real& x, const Real& y) {
  if (x.is_zero() || y.is_zero()) return x.is_zero() ? y : x;
  tape::Graph* graph = tape::graph_of(std::array{x, y});
  if (x.node() == y.node()) return {graph, x.node(), x.scale() + y.scale()};
  return {graph, graph->add_step(tape::Op::kSum, std::array{tape::term_of(x), tape::term_of(y)})};
}

Real operator*(const Real& x, const Real& y) {
  const double scale = x.scale() * y.scale();
  if (x.is_constant()) return {y.graph(), y.node(), scale};
  if (y.is_constant()) return {x.graph(), x.node(), scale};
  tape::Graph* graph = tape::graph_of(std::array{x, y});
  return {graph, graph->add_step(tape::Op::kSum, std::array{tape::Term{x.node(), y.node()}}),
          scale};
}

Real operator/(const Real& x, const Real& y) {
  if (y.is_constant()) return {x.graph(), x.node(), x.scale() / y.scale()};
  // A row of values often shares a divisor.
  tape::Graph& graph = *y.graph();
  if (graph.last_divisor.node != y.node())
    graph.last_divisor = {y.node(),
                          tape::record<tape::Op::kInverse>({Real(&graph, y.node())})[0].node()};
  return x * Real(&graph, graph.last_divisor.inverse, 1.0 / y.scale());
}

Inequality::operator bool() const {
  if (margin.is_constant()) return (margin.value() > 0.0) != negated;
  throw ModelError("the model branches on " + margin.graph()->source_of(margin.node()) +
                   ". One tape must serve every value, so write select(condition, yes, no) in "
                   "place of if, ?: or std::max");
}

Inequality operator&&(const Inequality& x, const Inequality& y) {
  return {select(x, select(y, 1.0, 0.0), 0.0)};
}

Real select(const Inequality& condition, const Real& yes, const Real& no) {
  if (condition.margin.is_constant()) return condition ? yes : no;
  const bool swaps = condition.negated;
  return tape::record<tape::Op::kSelect>({condition.margin, swaps ? no : yes, swaps ? yes : no})[0];
}

std::vector<double> values_of(Reals constants) {
  std::vector<double> values(constants.size());
  std::ranges::transform(constants, values.begin(), &Real::value);
  return values;
}

}  // namespace gpufish
