#include "kernels/tape/simplify.hpp"

#include <algorithm>

namespace gpufish::tape {
namespace {

// Longer sums are split, so that their parts can run side by side.
constexpr std::size_t kLongestSum = 64;

// weight * node + constant
struct Affine {
  int node;
  double weight;
  double constant;
};

// Any step but a sum or a matrix takes such an operand for nothing.
Affine affine_of(const Graph& graph, const Term& operand) {
  const Affine plain{operand.first, operand.weight, 0.0};
  if (operand.first == kOne) return {kOne, 0.0, operand.weight};
  const std::span<const Term> terms = graph.operands(operand.first);
  if (graph.nodes[operand.first].op != Op::kSum || terms.size() != 2) return plain;
  const int varying = terms[0].first == kOne ? 1 : 0;
  if (terms[varying].second != kOne || terms[1 - varying].first != kOne) return plain;
  return {terms[varying].first, operand.weight * terms[varying].weight,
          operand.weight * terms[1 - varying].weight};
}

class Simplifier {
 public:
  Simplifier(const Graph& graph, Reals results, int first_with_tangent,
             const std::vector<bool>* change)
      : graph_(graph), change_(change), uses_(graph.size()), value_of_(graph.size()) {
    for (int i = 0; i < std::ssize(results); ++i)
      use(results[i].node(), kWhole, i >= first_with_tangent);
    for (int node = graph.size() - 1; node > kOne; --node) count_uses(node);

    out_.steps.reserve(graph.nodes.size());
    out_.terms.reserve(2 * graph.terms.size());
    out_.parameters = static_cast<int>(graph.parameter_names.size());
    out_.values = 1 + out_.parameters;
    for (int node = 1; node < graph.size(); ++node) {
      if (uses_[node].count > 0 && !is_merged(node) && !is_datum(node)) add(node);
    }
    for (const Real& x : results) out_.results.push_back({value_of(x.node()), kOne, x.scale()});
  }

  Steps take() { return std::move(out_); }

 private:
  struct Uses {
    std::uint8_t count = 0;  // up to kWhole
    bool needs_tangent = false;
  };
  // A use that needs the node as a value of its own, as two uses do.
  static constexpr int kWhole = 2;

  void use(int node, int count, bool needs_tangent) {
    Uses& uses = uses_[graph_.step_of(node)];
    uses.count = static_cast<std::uint8_t>(std::min(kWhole, uses.count + count));
    uses.needs_tangent = uses.needs_tangent || needs_tangent;
  }

  bool is_datum(int node) const { return graph_.nodes[node].op == Op::kDatum; }
  // A datum is loaded only if some step cannot read it in place.
  int value_of(int node) {
    if (value_of_[node] == kOne && is_datum(node))
      value_of_[node] = emit(Op::kDatum, false, {}, 0.0, 1, graph_.nodes[node].index);
    return value_of_[node];
  }

  bool moves(int node) const {
    return change_ != nullptr ? (*change_)[node] : graph_.nodes[node].active;
  }
  bool has_tangents(int node) const {
    return (uses_[node].needs_tangent || change_ != nullptr) && moves(node);
  }
  bool is_merged(int node) const {
    return graph_.nodes[node].op == Op::kSum && uses_[node].count == 1;
  }

  void count_uses(int node) {
    if (uses_[node].count == 0) return;
    const Node& step = graph_.nodes[node];
    const bool tangents = has_tangents(node);
    bool is_condition = step.op == Op::kSelect;
    for (const Term& term : graph_.operands(node)) {
      if (step.op == Op::kSum) {
        // A long sum of data is not to be taken again for each direction.
        const Node& first = graph_.nodes[term.first];
        const bool stays =
            term.second != kOne || (tangents && !moves(term.first) && first.terms > 1);
        use(term.first, stays ? kWhole : 1, tangents);
        if (term.second != kOne) use(term.second, kWhole, tangents);
      } else {
        const int operand = step.op < Op::kExp ? term.first : affine_of(graph_, term).node;
        use(operand, kWhole, tangents && !is_condition);
        is_condition = false;
      }
    }
  }

  int emit(Op op, bool tangents, std::span<const Term> terms, double constant, int results = 1,
           int index = 0) {
    out_.steps.push_back({op, tangents, 0, index, out_.values, results,
                          static_cast<int>(out_.terms.size()), static_cast<int>(terms.size()),
                          constant});
    out_.terms.insert(out_.terms.end(), terms.begin(), terms.end());
    return (out_.values += results) - results;
  }

  void add(int node) {
    const Node& step = graph_.nodes[node];
    const bool tangents = has_tangents(node);
    if (step.op == Op::kParameter || step.op == Op::kSum) {
      value_of_[node] = step.op == Op::kSum ? add_sum(node) : 1 + step.index;
      return;
    }
    terms_.clear();
    for (const Term& term : graph_.operands(node)) {
      if (step.op == Op::kRunningLog) {
        terms_.push_back({terms_.empty() ? value_of(term.first) : graph_.nodes[term.first].index,
                          kOne, term.weight});
      } else if (takes_vectors(step.op)) {
        const Term scaled{value_of(term.first), kOne, term.weight};
        const bool own = tangents && moves(term.first);
        terms_.push_back(
            {term.weight == 1.0 ? scaled.first : emit(Op::kSum, own, {&scaled, 1}, 0)});
      } else {
        const Affine operand = affine_of(graph_, term);
        terms_.push_back({value_of(operand.node), kOne, operand.weight});
        terms_.push_back({kOne, kOne, operand.constant});
      }
    }
    const int results = graph_.results_of(node);
    const int first = emit(step.op, tangents, terms_, 0.0, results, step.index);
    if (step.op == Op::kRunningLog) out_.steps.back().data_terms = step.terms - 1;
    for (int i = 0; i < results; ++i) value_of_[node + i] = first + i;
  }

  int add_sum(int node) {
    double constant = 0.0;
    terms_.clear();
    waiting_.assign({{node, kOne, 1.0}});
    while (!waiting_.empty()) {
      const Term sum = waiting_.back();
      waiting_.pop_back();
      for (const Term& term : graph_.operands(sum.first)) {
        const double weight = sum.weight * term.weight;
        if (term.first == kOne) {
          constant += weight;
        } else if (is_merged(term.first)) {
          waiting_.push_back({term.first, kOne, weight});
        } else {
          terms_.push_back({term.first, term.second, weight});
        }
      }
    }
    bool of_data = std::ranges::all_of(
        terms_, [&](const Term& term) { return term.second == kOne && is_datum(term.first); });
    for (Term& term : terms_) {
      term.first = of_data ? graph_.nodes[term.first].index : value_of(term.first);
      term.second = value_of(term.second);
    }
    const auto emit_sum = [&](std::size_t first, std::size_t end, double plus) {
      const int value =
          emit(Op::kSum, has_tangents(node), std::span(terms_).subspan(first, end - first), plus);
      if (of_data) out_.steps.back().data_terms = out_.steps.back().terms;
      return value;
    };
    for (; terms_.size() > kLongestSum; of_data = false) {
      const std::size_t parts = (terms_.size() + kLongestSum - 1) / kLongestSum;
      for (std::size_t i = 0; i < parts; ++i)
        terms_[i] = {emit_sum(i * terms_.size() / parts, (i + 1) * terms_.size() / parts, 0.0)};
      terms_.resize(parts);
    }
    return emit_sum(0, terms_.size(), constant);
  }

  const Graph& graph_;
  const std::vector<bool>* change_;
  // By node.
  std::vector<Uses> uses_;
  std::vector<int> value_of_;
  Steps out_;
  std::vector<Term> terms_;
  std::vector<Term> waiting_;
};

}  // namespace

Steps simplify(const Graph& graph, Reals results, int first_with_tangent,
               const std::vector<bool>* change) {
  return Simplifier(graph, results, first_with_tangent, change).take();
}

Real without_constant_terms(const Real& objective) {
  if (objective.is_constant()) return 0.0;
  Graph& graph = *objective.graph();
  // A sum that other steps use too is needed whole in any case.
  std::vector<std::uint8_t> uses(graph.size());
  const std::vector<bool> is_needed = graph.sources_of(objective.node());
  for (int node = objective.node(); node > kOne; --node) {
    for (const Term& term : is_needed[node] ? graph.operands(node) : std::span<const Term>()) {
      for (const int operand : {term.first, term.second})
        uses[operand] = static_cast<std::uint8_t>(std::min(2, uses[operand] + 1));
    }
  }
  // A held value or a choice between constants has no slope, but still changes with the parameters.
  std::vector<bool> changes(graph.size());
  for (int node = 1; node <= objective.node(); ++node) {
    changes[node] = graph.nodes[node].active || changes[graph.step_of(node)] ||
                    std::ranges::any_of(graph.operands(node), [&](const Term& term) {
                      return changes[term.first] || changes[term.second];
                    });
  }
  std::vector<Term> kept;
  std::vector<Term> waiting{{objective.node(), kOne, objective.scale()}};
  while (!waiting.empty()) {
    const Term term = waiting.back();
    waiting.pop_back();
    if (!changes[term.first] && !changes[term.second]) continue;
    if (term.second != kOne || graph.nodes[term.first].op != Op::kSum || uses[term.first] > 1) {
      kept.push_back(term);
      continue;
    }
    for (const Term& part : graph.operands(term.first))
      waiting.push_back({part.first, part.second, part.weight * term.weight});
  }
  std::ranges::sort(kept, {}, &Term::first);
  graph.most_operands += kept.size();
  return {&graph, graph.add_step(Op::kSum, kept)};
}

}  // namespace gpufish::tape
