// The second half of compiling: steps are sorted into waves, and values get slots.
#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "kernels/tape/simplify.hpp"

namespace gpufish::tape {
namespace {

using Step = Steps::Step;

// What the steps of a wave have in common.
struct Kind {
  Op op;
  Form form;
  bool has_tangents;
  int operands;
  int results;
  int index;

  bool operator==(const Kind&) const = default;
};

Kind kind_of(const Steps& all, const Step& step) {
  Kind kind{step.op, Form::kGeneral, step.has_tangents, step.terms / 2, step.results, 0};
  if (takes_vectors(step.op)) {
    kind.operands = step.terms;
    kind.index = step.index;
  }
  if (step.op == Op::kRunningLog) kind.operands = 0;
  if (step.data_terms > 0) kind.form = Form::kOfData;
  if (step.op != Op::kSum) return kind;
  kind.operands = step.terms <= kShortSum ? step.terms : 0;
  if (step.data_terms > 0) return kind;
  bool has_products = false;
  bool has_weights = step.constant != 0.0;
  for (const Term& term : all.terms_of(step)) {
    has_products = has_products || term.second != kOne;
    has_weights = has_weights || term.weight != 1.0;
  }
  if (!has_products || !has_weights) kind.form = has_products ? Form::kProducts : Form::kWeighted;
  return kind;
}

// The kind whose ready steps have the longest way to go is run next. Other kinds so wait through a
// recursion over the years, and then run in long waves.
class Scheduler {
 public:
  Scheduler(const Graph& graph, Steps steps)
      : graph_(graph),
        all_(std::move(steps)),
        values_(all_.values),
        states_(all_.steps.size()),
        first_user_(all_.steps.size() + 1) {
    link_steps();
    give_kept_slots();
    program_.indices.reserve(all_.results.size() + 2 * all_.terms.size() + all_.values);
    program_.weights.reserve(all_.results.size() + all_.terms.size() + all_.steps.size());
    for (const Term& result : all_.results) {
      program_.indices.push_back(values_[result.first].slot);
      program_.weights.push_back(result.weight);
    }
    for (int s = 0; s < std::ssize(states_); ++s) {
      states_[s].queue = queue_for(kind_of(all_, all_.steps[s]));
      if (states_[s].waits_for == 0) make_ready(s);
    }
    while (!queues_.empty()) {
      Queue& next = *std::ranges::max_element(queues_, {}, &Queue::height);
      if (next.steps.empty()) break;
      run(next);
    }
  }

  Program take() {
    program_.sizes.wave_count = static_cast<int>(program_.waves.size());
    program_.sizes.parameters = all_.parameters;
    program_.sizes.results = static_cast<int>(all_.results.size());
    return std::move(program_);
  }

 private:
  struct Value {
    int step = -1;
    int slot = -1;
    int uses = 0;  // still to come
  };
  struct State {
    int queue = 0;
    int waits_for = 0;
    int height = 1;  // steps on the longest way from here to a result
  };
  struct Queue {
    Kind kind;
    int height = 0;
    std::vector<int> steps;
  };

  // Visits the operands that are results of other steps.
  template <class Visit>
  void for_each_operand(const Step& step, const Visit& visit) {
    for (const Term& term : all_.terms_of(step).first(step.terms - step.data_terms)) {
      if (term.first > all_.parameters) visit(values_[term.first]);
      if (term.second > all_.parameters) visit(values_[term.second]);
    }
  }

  void link_steps() {
    const auto count = static_cast<int>(all_.steps.size());
    for (int s = 0; s < count; ++s) {
      const Step& step = all_.steps[s];
      // A slot of 0 asks for one that is kept, and those follow one another.
      for (int i = 0; i < step.results; ++i)
        values_[step.first_result + i] = {s, step.op == Op::kTriangle ? 0 : -1};
      for_each_operand(step, [&](Value& value) {
        ++value.uses;
        ++first_user_[value.step];
        ++states_[s].waits_for;
      });
    }
    std::partial_sum(first_user_.begin(), first_user_.end(), first_user_.begin());
    users_.resize(first_user_.back());
    for (int s = count - 1; s >= 0; --s) {
      for_each_operand(all_.steps[s], [&](Value& value) {
        users_[--first_user_[value.step]] = s;
        int& height = states_[value.step].height;
        height = std::max(height, states_[s].height + 1);
        // Further directions play only the waves with tangents, and must find this still there.
        if (all_.steps[s].has_tangents && !all_.steps[value.step].has_tangents) value.slot = 0;
      });
    }
  }

  void give_kept_slots() {
    for (const Term& result : all_.results) values_[result.first].slot = 0;
    int& slots = program_.sizes.slots;
    for (Value& value : values_) {
      if (value.step < 0 || value.slot == 0) value.slot = slots++;
    }
    program_.sizes.kept_slots = slots;
  }

  int queue_for(const Kind& kind) {
    int& likely = likely_queue_[(static_cast<int>(kind.op) * 4 + static_cast<int>(kind.form)) * 4 +
                                kind.operands % 4];
    if (likely < std::ssize(queues_) && queues_[likely].kind == kind) return likely;
    const auto place =
        static_cast<int>(std::ranges::find(queues_, kind, &Queue::kind) - queues_.begin());
    if (place == std::ssize(queues_)) queues_.push_back({kind});
    return likely = place;
  }

  void make_ready(int step) {
    Queue& queue = queues_[states_[step].queue];
    queue.steps.push_back(step);
    queue.height = std::max(queue.height, states_[step].height);
  }

  void run(Queue& queue) {
    wave_.swap(queue.steps);
    queue.steps.clear();
    queue.height = 0;
    if (!std::ranges::is_sorted(wave_)) std::ranges::sort(wave_);
    write_wave(queue.kind);
    // Only now, since the steps of a wave may run in any order.
    const std::size_t before = free_slots_.size();
    const auto release = [&](const Value& value) {
      if (value.uses == 0 && value.slot >= program_.sizes.kept_slots)
        free_slots_.push_back(value.slot);
    };
    for (const int s : wave_) {
      const Step& step = all_.steps[s];
      for (int i = 0; i < step.results; ++i) release(values_[step.first_result + i]);
      for_each_operand(step, [&](Value& value) {
        --value.uses;
        release(value);
      });
      for (int i = first_user_[s]; i < first_user_[s + 1]; ++i) {
        if (--states_[users_[i]].waits_for == 0) make_ready(users_[i]);
      }
    }
    std::reverse(free_slots_.begin() + static_cast<std::ptrdiff_t>(before), free_slots_.end());
  }

  int slot_for(Value& value) {
    if (value.slot >= 0) return value.slot;
    if (free_slots_.empty()) return value.slot = program_.sizes.slots++;
    value.slot = free_slots_.back();
    free_slots_.pop_back();
    return value.slot;
  }

  void write_wave(const Kind& kind) {
    std::vector<int>& indices = program_.indices;
    const int detail = kind.op == Op::kMatrixProduct ? blocks_of(kind.index) : kind.index;
    const std::size_t starts = kind.operands == 0 ? wave_.size() + 1 : 0;
    indices.resize(indices.size() + (indices.size() + wave_.size() * kind.results + starts) % 2);
    align_weights();
    program_.waves.push_back({kind.op, kind.form, kind.has_tangents, static_cast<int>(wave_.size()),
                              kind.operands, kind.results, static_cast<int>(indices.size()),
                              static_cast<int>(program_.weights.size()), detail});
    for (const int s : wave_) {
      for (int i = 0; i < kind.results; ++i)
        indices.push_back(slot_for(values_[all_.steps[s].first_result + i]));
    }
    if (kind.op == Op::kSum || kind.op == Op::kRunningLog) return write_sums(kind);
    const bool is_affine = !takes_vectors(kind.op);
    for (const int s : wave_) {
      if (kind.op == Op::kDatum) indices.push_back(all_.steps[s].index);
      const std::span<const Term> terms = all_.terms_of(all_.steps[s]);
      for (std::size_t i = 0; i < terms.size(); ++i) {
        if (!is_affine || i % 2 == 0) indices.push_back(values_[terms[i].first].slot);
        if (is_affine) program_.weights.push_back(terms[i].weight);
      }
    }
  }

  void write_sums(const Kind& kind) {
    std::vector<int>& indices = program_.indices;
    const bool has_weights = kind.form != Form::kProducts;
    const bool has_products = kind.form == Form::kProducts || kind.form == Form::kGeneral;
    int start = 0;
    for (const int s : wave_) {
      if (kind.operands == 0) indices.push_back(start);
      start += all_.steps[s].terms;
      if (has_weights) program_.weights.push_back(all_.steps[s].constant);
    }
    if (kind.operands == 0) indices.push_back(start);
    for (const int s : wave_) {
      int values_left = all_.steps[s].terms - all_.steps[s].data_terms;
      for (const Term& term : all_.terms_of(all_.steps[s])) {
        indices.push_back(values_left-- > 0 ? values_[term.first].slot : term.first);
        if (has_products) indices.push_back(values_[term.second].slot);
        if (has_weights) program_.weights.push_back(term.weight);
      }
    }
  }

  void align_weights() { program_.weights.resize((program_.weights.size() + 3) / 4 * 4); }

  int blocks_of(int index) {
    const auto [known, is_new] =
        blocks_.try_emplace(index, static_cast<int>(program_.indices.size()));
    const Matrix& matrix = graph_.matrix(index);
    align_weights();
    for (int top = 0; is_new && top < matrix.rows; top += kBlockRows) {
      const auto entry = [&](int i, int column) {
        return top + i < matrix.rows ? matrix.values[(top + i) * matrix.columns + column] : 0.0;
      };
      int first = matrix.columns;
      int end = 0;
      for (int i = 0; i < kBlockRows * matrix.columns; ++i) {
        if (entry(i % kBlockRows, i / kBlockRows) == 0.0) continue;
        first = std::min(first, i / kBlockRows);
        end = i / kBlockRows + 1;
      }
      program_.indices.insert(program_.indices.end(),
                              {first, end, static_cast<int>(program_.weights.size())});
      for (int i = kBlockRows * first; i < kBlockRows * end; ++i)
        program_.weights.push_back(entry(i % kBlockRows, i / kBlockRows));
    }
    return known->second;
  }

  const Graph& graph_;
  Steps all_;
  std::vector<Value> values_;
  // By step.
  std::vector<State> states_;
  std::vector<int> first_user_;
  std::vector<int> users_;
  std::vector<Queue> queues_;
  std::array<int, 16 * (static_cast<std::size_t>(Op::kMultinomial) + 1)> likely_queue_{};
  std::vector<int> wave_;
  std::vector<int> free_slots_;
  std::map<int, int> blocks_;  // by matrix
  Program program_;
};

}  // namespace

Program compile(const Graph& graph, Reals results, int first_with_tangent) {
  return Scheduler(graph, simplify(graph, results, first_with_tangent)).take();
}

Program compile(Graph&& graph, Reals results, int first_with_tangent) {
  Steps steps = simplify(graph, results, first_with_tangent);
  graph.nodes = std::vector<Node>();
  graph.terms = std::vector<Term>();
  return Scheduler(graph, std::move(steps)).take();
}

Program compile_for_replay(const Graph& graph, Reals results, const std::vector<bool>& change) {
  return Scheduler(graph, simplify(graph, results, 0, &change)).take();
}

void refuse_simulator_steps(const Program& program) {
  if (std::ranges::any_of(program.waves, [](const Wave& wave) { return wave.op >= Op::kFloor; }))
    throw ModelError("floor and to_single may be used only if model.is_simulating()");
}

}  // namespace gpufish::tape
