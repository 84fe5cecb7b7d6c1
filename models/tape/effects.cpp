#include "models/tape/effects.hpp"

#include "models/tape/densities.hpp"
#include "models/tape/recording.hpp"

namespace gpufish::tape {
namespace {

// The streams of the data are numbered from 0.
constexpr int kFirstEffectStream = 1 << 30;

// The density is of weight * effect + rest.
Real drawn_effect(Graph& graph, int effect, const Graph::Density& density, int number) {
  const auto value_of = [&](const Term& term) {
    return Real(&graph, term.first, term.weight) * Real(&graph, term.second);
  };
  const std::span<const Term> parts = graph.operands(density.x.first);
  double weight = density.x.first == effect ? 1.0 : 0.0;
  Real rest;
  for (const Term& term : std::vector(parts.begin(), parts.end())) {
    if (term.first == effect && term.second == kOne) {
      weight += term.weight;
    } else {
      rest += value_of(term);
    }
  }
  Stream stream(graph, kFirstEffectStream + number);
  const Real x = value_of(density.mean) + value_of(density.sd) * stream.normal();
  return to_single((x / density.x.weight - rest) / weight);
}

// Copies the steps behind a node to the end of the graph, each after its operands.
class Reordering {
 public:
  Reordering(Graph& graph, std::map<int, Real> definitions)
      : graph_(graph), definitions_(std::move(definitions)), copies_(graph.size(), kUnseen) {
    copies_[kOne] = kOne;
  }

  Real copy_of(const Real& x) {
    for (std::vector path{graph_.step_of(x.node())}; !path.empty();) {
      const int step = path.back();
      if (copies_[step] == kUnseen) {
        copies_[step] = kOpen;
        for (const Term& term : operands_of(step)) {
          for (const int node : {term.first, term.second}) visit(graph_.step_of(node), path);
        }
        continue;
      }
      if (copies_[step] == kOpen) copy(step);
      path.pop_back();
    }
    return {&graph_, copies_[x.node()], x.scale()};
  }

 private:
  static constexpr int kUnseen = -1;
  static constexpr int kOpen = -2;

  std::vector<Term> operands_of(int step) const {
    if (definitions_.contains(step)) return {term_of(definitions_.at(step))};
    return {graph_.operands(step).begin(), graph_.operands(step).end()};
  }

  void visit(int step, std::vector<int>& path) const {
    if (copies_[step] == kUnseen) path.push_back(step);
    if (copies_[step] != kOpen) return;
    throw ModelError("the random effects cannot be drawn, since the density of " +
                     graph_.source_of(step) + " leads back to itself; give --hold-effects");
  }

  void copy(int step) {
    std::vector<Term> terms = operands_of(step);
    for (Term& term : terms) term = {copies_[term.first], copies_[term.second], term.weight};
    const Node own = graph_.nodes[step];
    const int results = graph_.results_of(step);
    const int first =
        graph_.add_step(own.op == Op::kParameter ? Op::kSum : own.op, terms, results, own.index);
    for (int i = 0; i < results; ++i) copies_[step + i] = first + i;
  }

  Graph& graph_;
  std::map<int, Real> definitions_;
  std::vector<int> copies_;
};

}  // namespace

void note_density(const Real& x, const Real& mean, const Real& sd) {
  Graph& graph = *x.graph();
  if (graph.effects.empty()) return;
  const Graph::Density density{term_of(x), term_of(mean), term_of(sd)};
  if (const auto own = graph.effects.find(x.node()); own != graph.effects.end()) {
    if (!own->second || own->second->x.first != x.node()) own->second = density;
    return;
  }
  if (graph.nodes[x.node()].op != Op::kSum) return;
  int last = kOne;
  for (const Term& term : graph.operands(x.node())) {
    if (term.second == kOne && graph.effects.contains(term.first))
      last = std::max(last, term.first);
  }
  if (last != kOne && !graph.effects[last]) graph.effects[last] = density;
}

bool has_density(const Real& effect) {
  return effect.graph()->effects.at(effect.node()).has_value();
}

Vector with_effects_drawn(Reals results, Reals effects, std::span<const double> estimates) {
  Graph& graph = *effects[0].graph();
  graph.most_operands = kMostWithDerivatives;
  std::map<int, Real> definitions;
  for (int i = 0; i < std::ssize(effects); ++i) {
    const int node = effects[i].node();
    const std::optional<Graph::Density>& density = graph.effects.at(node);
    definitions[node] = density ? drawn_effect(graph, node, *density, i) : estimates[i];
  }
  Reordering reordering(graph, std::move(definitions));
  Vector drawn;
  for (const Real& x : results) drawn.push_back(reordering.copy_of(x));
  graph.parameter_names.clear();
  return drawn;
}

}  // namespace gpufish::tape
