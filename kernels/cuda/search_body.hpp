// The searches' vector work on the card. One warp takes each search, so its branches are those of a
// whole block.
#pragma once

#include "kernels/card.hpp"
#include "kernels/cuda/bodies.hpp"

namespace gpufish::cuda {

// The team that SearchVectors takes. Each member has the same items of every vector.
template <class Block>
class WarpTeam : public BlockTeam<Block> {
 public:
  GPUFISH_HD explicit WarpTeam(const Block& block) : BlockTeam<Block>(block), block_(block) {}

  // Every member has read what the work may write.
  template <class Work>
  GPUFISH_HD void once(const Work& work) const {
    block_.barrier();
    BlockTeam<Block>::once(work);
  }

  template <class Term>
  GPUFISH_HD double sum(int n, const Term& term) const {
    return fold(n, 0.0, term, [](double x, double y) { return x + y; });
  }
  // Of the terms' sizes; NaN if any is.
  template <class Term>
  GPUFISH_HD double largest(int n, const Term& term) const {
    return fold(
        n, 0.0, [&](int i) { return std::fabs(term(i)); },
        [](double x, double y) {
          return x > y || x != x ? x : y;
        });  // NOLINT(misc-redundant-expression)
  }
  template <class Term>
  GPUFISH_HD double smallest(int n, const Term& term) const {
    return fold(n, kInfinity, term, [](double x, double y) { return std::fmin(x, y); });
  }

  template <class Vector, class Number>
  GPUFISH_HD double dot(int n, const Vector x, const Number* y) const {
    return sum(n, [&](int i) { return x[i] * double{y[i]}; });
  }
  template <class From, class To>
  GPUFISH_HD void add_multiple(int n, double weight, const From* x, To* y) const {
    this->for_each(n, [&](int i) { y[i] = static_cast<To>(y[i] + weight * x[i]); });
  }
  GPUFISH_HD double scaled_square(int n, const double* scale, const float* x) const {
    return sum(n, [&](int i) { return (scale[i] * x[i]) * (scale[i] * x[i]); });
  }
  // x becomes (L L')^-1 x, with L by columns.
  GPUFISH_HD void solve(int n, const double* lower, double* x) const {
    for (int j = 0; j < n; ++j) {
      const double* column = lower + std::size_t{1} * j * n;
      once([&] { x[j] /= column[j]; });
      add_multiple(n - j - 1, -x[j], column + j + 1, x + j + 1);
    }
    for (int j = n - 1; j >= 0; --j) {
      const double* column = lower + std::size_t{1} * j * n;
      const double rest = dot(n - j - 1, column + j + 1, x + j + 1);
      once([&] { x[j] = (x[j] - rest) / column[j]; });
    }
  }

 private:
  template <class Term, class Combine>
  GPUFISH_HD double fold(int n, double mine, const Term& term, const Combine& combine) const {
    GPUFISH_ROLLED
    for (int i = block_.thread(); i < n; i += block_.threads()) mine = combine(mine, term(i));
    return block_.across_warp(mine, combine);
  }

  Block block_;
};

// Every slot's search. Trials and results are where the objective's kernel reads and writes them.
template <int kLanes>
struct SearchStore {
  SearchLayout layout;
  PreconditionerView usual;
  Rows<double> doubles;
  Rows<int> integers;
  Rows<double> factors;  // by place
  Rows<double, kLanes> trials;
  Rows<double, kLanes> results;

  template <class Block>
  GPUFISH_HD SearchVectors<WarpTeam<Block>> vectors(const Block& block, int slot,
                                                    int factor = SlotOrder::kUsual) const {
    const PreconditionerView own{usual.scale, nullptr, factor >= 0 ? factors[factor] : nullptr};
    return {WarpTeam<Block>(block), layout, doubles[slot], integers[slot],
            factor == SlotOrder::kUsual ? usual : own};
  }
  GPUFISH_HD const double* vector(int slot, int which) const {
    return doubles[slot] + which * layout.width();
  }
  template <class Block>
  GPUFISH_HD void show_trial(const Block& block, int slot) const {
    const double* trial = vector(slot, SearchLayout::kTrial);
    BlockTeam<Block>(block).for_each(layout.n, [&](int i) { trials[slot][i] = trial[i]; });
  }
};

struct WarpBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 32;
};

template <int kDataLanes>
struct StartBody : WarpBody {
  SearchStore<kDataLanes> store;
  const int* slots;
  Rows<const double> starts;  // of no width, if all share one

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int slot = slots[block.index()];
    const double* start = starts[block.index()];
    store.vectors(block, slot).start(start, start + store.layout.n, start + 2 * store.layout.n);
    store.show_trial(block, slot);
  }
};

template <int kDataLanes>
struct ReadingBody : WarpBody {
  SearchStore<kDataLanes> store;
  const int* slots;
  TrialReading* readings;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int slot = slots[block.index()];
    const auto result = store.results[slot];
    const TrialReading reading = store.vectors(block, slot).read(result[0], result + 1);
    if (block.thread() == 0) readings[block.index()] = reading;
  }
};

// Where searches share a matrix, this runs both before its product and after it.
template <int kDataLanes>
struct StepBody : WarpBody {
  SearchStore<kDataLanes> store;
  const SlotOrder* orders;
  SearchHeading* headings;
  Rows<float, ProductBody::kLanes> factors;
  bool is_after_product = false;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const SlotOrder own = orders[block.index()];
    const auto vectors = store.vectors(block, own.slot, own.factor);
    const auto factor = factors[block.index()];
    const auto width = static_cast<int>(factors.width);
    const bool retries = own.order.move == SearchMove::kRetry;
    const bool waits = !retries && own.factor == SlotOrder::kUsual && store.usual.has_product;
    if (is_after_product) {
      if (!waits) return;
      vectors.take_product(factor);
    } else {
      if (!retries) vectors.begin_direction(own.order.move, store.results[own.slot] + 1);
      if (waits) return vectors.write_factor(factor, width);
      BlockTeam<Block>(block).for_each(width, [&](int i) { factor[i] = 0.0F; });
    }
    if (retries) vectors.place_trial(own.order.step);
    const SearchHeading heading = retries ? SearchHeading{} : vectors.finish_direction();
    if (block.thread() == 0) headings[block.index()] = heading;
    store.show_trial(block, own.slot);
  }
};

}  // namespace gpufish::cuda
