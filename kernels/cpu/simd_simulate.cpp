// The simulators on the CPU, compiled once for each instruction set. A shoal's fish are all of one
// age, so they go through each stage together, a fish in each lane. The dead are squeezed out after
// every step, and the caught are gathered, so that no lane idles.
#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/simd_random.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cpu {

namespace {

// A whole number below 2^32 is the low half of 2^52 plus that number.
WordPack words_of(const Pack& numbers) {
  return WordPack(std::bit_cast<WordPack::Register>(numbers + 0x1p52));
}

Pack uniform_of(const WordPack& word) {
  using Words = WordPack::Register;
  const Words bits =
      (word.lanes & Words(0xffffffffU)) | Words(std::bit_cast<std::uint64_t>(0x1p52));
  return unit_interval(std::bit_cast<Pack>(bits) - 0x1p52);
}

}  // namespace

FourWords<Pack> uniforms(const ibm::DrawKey& key, const Pack& numbers) {
  const auto drawn = philox_rounds(
      philox_counter(key.stream, words_of(numbers), WordPack(key.step)), key.stream.seed);
  return {{uniform_of(drawn.word[0]), uniform_of(drawn.word[1]), uniform_of(drawn.word[2]),
           uniform_of(drawn.word[3])}};
}

namespace {

constexpr int kWidth = lanes_of(kThisBackend);

// For each choice of four lanes, the order of their halves that puts the chosen ones first.
[[maybe_unused]] alignas(kAlignment) constexpr auto kSqueezes = [] {
  std::array<std::array<std::int32_t, 8>, 16> orders{};
  for (int chosen = 0; chosen < 16; ++chosen) {
    for (int half = 0, place = 0; half < 8; ++half) {
      if ((chosen >> (half / 2) & 1) != 0) orders[chosen][place++] = half;
    }
  }
  return orders;
}();

struct Column {
  alignas(kAlignment) std::array<double, ibm::Shoal::kMostFish + WidePack::kPacks * kWidth> values;

  Pack load(int i) const { return Pack(Pack::Register::load_aligned(&values[i])); }
  void store(int i, const Pack& pack) { pack.lanes.store_aligned(&values[i]); }

  // Writes the chosen of the `count` values from `first` side by side from `at`, which is no later,
  // and may spoil the rest of a pack after them.
  void squeeze(int at, int first, int count, std::uint64_t chosen) {
    for (int i = first; i < first + count; i += kWidth, chosen >>= kWidth) {
      const auto bits = static_cast<unsigned>(chosen % (1U << kWidth));
#if defined(__AVX512F__)
      _mm512_storeu_pd(&values[at],
                       _mm512_maskz_compress_pd(static_cast<__mmask8>(bits), load(i).lanes));
#elif defined(__AVX2__)
      _mm256_storeu_pd(&values[at], std::bit_cast<__m256d>(_mm256_permutevar8x32_ps(
                                        std::bit_cast<__m256>(load(i)),
                                        std::bit_cast<__m256i>(kSqueezes[bits]))));
#else
      values[at] = values[i];
      values[at + (bits & 1)] = values[i + 1];
#endif
      at += kWidth == 2 ? static_cast<int>((bits + 1) / 2) : std::popcount(bits);
    }
  }
};

std::uint64_t bits_of(const Pack::Mask& mask) {
#if defined(__AVX512F__)
  return static_cast<__mmask8>(mask);
#elif defined(__AVX2__)
  return static_cast<unsigned>(_mm256_movemask_pd(mask));
#else
  const auto flags = std::bit_cast<std::array<std::uint64_t, kWidth> >(mask);
  return (flags[0] & 1) | (flags[1] & 2);
#endif
}

// Keeps the fish for which keeps(i) holds, a pack at a time, in those columns that are not null.
// Choices are made for 64 fish before any is moved, so that no load waits for a store's address.
template <class Keeps>
int keep(int count, std::initializer_list<Column*> columns, const Keeps& keeps) {
  int kept = 0;
  for (int first = 0; first < count; first += 64) {
    const int part = std::min(64, count - first);
    std::uint64_t chosen = 0;
    for (int i = 0; i < part; i += kWidth) chosen |= bits_of(keeps(first + i)) << i;
    chosen &= ~std::uint64_t{0} >> (64 - part);
    for (Column* column : columns) {
      if (column != nullptr) column->squeeze(kept, first, part, chosen);
    }
    kept += std::popcount(chosen);
  }
  return kept;
}

Column* only_if(bool wanted, Column& column) { return wanted ? &column : nullptr; }

class School {
 public:
  School(const ibm::Life& life, const ibm::Sink& sink)
      : world_(life.world),
        life_{world_, life.shoal, life.seed, life.replicate},
        sink_(sink),
        count_(life.shoal.count) {
    std::array<double, kWidth> ramp{};
    std::iota(ramp.begin(), ramp.end(), 0.0);
    ramp_ = std::bit_cast<Pack>(ramp);
  }

  int live() {
    recruit();
    int steps = 0;
    for (int age = life_.shoal.age; count_ > 0 && age < life_.end_age(); ++age) {
      steps += count_;
      if (life_.sampled(age) && (age == life_.shoal.age || !life_.sampled(age - 1))) begin_tags();
      if (life_.sampled(age)) sample(age);
      survive(age);
    }
    return steps;
  }

 private:
  // A column in which all fish are alike is neither stored nor squeezed.
  ibm::Fish<Pack> load(int i) const {
    return {fish_.number.load(i),
            starts_differ() ? fish_.start_length.load(i) : world_.start_length.mean,
            fish_.stature.load(i),
            catchabilities_differ() ? fish_.catchability.load(i) : 1.0,
            fish_.reserve.load(i),
            fish_.tagged.load(i),
            fish_.age_error.load(i)};
  }
  bool starts_differ() const { return world_.start_length.sd > 0.0; }
  bool catchabilities_differ() const { return world_.catchability_log_sd > 0.0; }

  // The logarithms have a loop of their own, where one call need not wait for the last.
  [[gnu::noinline, gnu::flatten]] void recruit() {
    for (int i = 0; i < count_; i += kWidth) fish_.number.store(i, ramp_ + (life_.shoal.first + i));
    draw(life_.birth(0));
    take_logs(0, count_, normal_argument<Pack>);
    take_logs(1, count_, [](const Pack& u) { return u; });
    if (starts_differ()) take_logs(2, count_, normal_argument<Pack>);
    for (int i = 0; i < count_; i += kWidth) {
      const ibm::Birth<Pack> birth{normal(0, i), -logs_[1].load(i),
                                   starts_differ() ? normal(2, i) : 0.0, draws_[3].load(i)};
      const ibm::Fish<Pack> fish = ibm::recruit(life_, fish_.number.load(i), birth);
      if (starts_differ()) fish_.start_length.store(i, fish.start_length);
      if (catchabilities_differ()) fish_.catchability.store(i, fish.catchability);
      fish_.stature.store(i, fish.stature);
      fish_.reserve.store(i, fish.reserve);
    }
  }

  [[gnu::noinline, gnu::flatten]] void draw(const ibm::DrawKey key) {
    constexpr int kPacks = WidePack::kPacks;
    for (int first = 0, count = count_; first < count; first += kPacks * kWidth) {
      const WidePack items =
          WidePack::from([&](int k) { return words_of(fish_.number.load(first + k * kWidth)); });
      const auto drawn =
          philox_rounds(philox_counter(key.stream, items, WidePack(key.step)), key.stream.seed);
#pragma GCC unroll 16
      for (int i = 0; i < kPacks * 4; ++i)
        draws_[i % 4].store(first + i / 4 * kWidth, uniform_of(drawn.word[i % 4].packs[i / 4]));
    }
  }

  template <class Argument>
  void take_logs(int word, int count, const Argument& argument) {
    for (int i = 0; i < count; i += kWidth)
      logs_[word].store(i, log(argument(draws_[word].load(i))));
  }
  Pack normal(int word, int i) const {
    return normal_from(draws_[word].load(i), logs_[word].load(i));
  }

  // Put off until sampling begins, by when most fish of the older cohorts are dead.
  void begin_tags() {
    std::fill_n(fish_.tagged.values.begin(), count_ + kWidth, ibm::kUntagged);
    std::fill_n(fish_.age_error.values.begin(), count_ + kWidth, 0.0);
    for (int i = 0; life_.shoal.tag_bounds >= 0 && i < count_; ++i) {
      fish_.tagged.values[i] = ibm::earlier_tag(life_, static_cast<int>(fish_.number.values[i]));
    }
  }

  [[gnu::noinline, gnu::flatten]] void sample(int age) {
    const ibm::Passage passage = life_.passage(age);
    const bool sieves = passage.length_scale > 0.0;
    draw(life_.gear(age));
    int caught = keep(count_,
                      {&places_, only_if(sieves, lengths_), only_if(sieves, chances_),
                       only_if(sieves, draws_[0])},
                      [&](int i) {
                        ibm::Fish<Pack> fish = load(i);
                        const Pack chance = ibm::meet_gear(passage, draws_[1].load(i), fish);
                        if (passage.tag_loss > 0.0) fish_.tagged.store(i, fish.tagged);
                        if (world_.by_length)
                          classes_.store(i, world_.class_place(ibm::length_at(passage, fish)));
                        if (sieves) lengths_.store(i, ibm::length_at(passage, fish));
                        if (sieves) chances_.store(i, chance);
                        places_.store(i, ramp_ + i);
                        return chance > draws_[0].load(i);
                      });
    // The gear's curve is worked out only for the few that it would catch if they were large.
    if (sieves) {
      caught = keep(caught, {&places_}, [&](int k) {
        return ibm::is_held(passage, lengths_.load(k), chances_.load(k), draws_[0].load(k));
      });
    }
    std::int32_t* alive = &sink_.tallies[world_.cell(ibm::kAlive, life_.step(age), 0)];
    if (world_.by_length) {
      count_classes(alive);
    } else {
      alive[age] += count_;
    }
    land(age, caught);
  }

  void count_classes(std::int32_t* alive) const {
    constexpr int kAtOnce = 8;
    int i = 0;
    for (; i + kAtOnce <= count_; i += kAtOnce) {
      std::array<int, kAtOnce> which;
      for (int k = 0; k < kAtOnce; ++k) which[k] = static_cast<int>(classes_.values[i + k]);
      for (const int j : which) ++alive[j];
    }
    for (; i < count_; ++i) ++alive[static_cast<int>(classes_.values[i])];
  }

  [[gnu::noinline, gnu::flatten]] void land(int age, int caught) {
    const ibm::Passage passage = life_.passage(age);
    for (int k = 0; k < caught; ++k) {
      const auto i = static_cast<int>(places_.values[k]);
      lengths_.values[k] = ibm::length_at<double>(
          passage, {.start_length =
                        starts_differ() ? fish_.start_length.values[i] : world_.start_length.mean,
                    .stature = fish_.stature.values[i]});
      draws_[2].values[k] = draws_[2].values[i];
    }
    const bool errs = world_.measurement_sd > 0.0;
    if (errs) take_logs(2, caught, normal_argument<Pack>);
    for (int k = 0; k < caught; k += kWidth)
      lengths_.store(k, ibm::measure(world_, lengths_.load(k), errs ? normal(2, k) : 0.0));
    for (int k = 0; k < caught; ++k) {
      const auto i = static_cast<int>(places_.values[k]);
      ibm::Fish<double> fish{.number = fish_.number.values[i],
                             .reserve = fish_.reserve.values[i],
                             .tagged = fish_.tagged.values[i],
                             .age_error = fish_.age_error.values[i]};
      ibm::land(SerialTeam{}, life_, age, lengths_.values[k], draws_[3].values[i], fish, sink_);
      fish_.reserve.values[i] = fish.reserve;
      fish_.tagged.values[i] = fish.tagged;
      fish_.age_error.values[i] = fish.age_error;
    }
  }

  [[gnu::noinline, gnu::flatten]] void survive(int age) {
    const bool tags_differ = life_.sampled(age);
    const bool ages_differ = tags_differ && world_.assigning != ibm::Assigning::kTrueAge;
    // Local copies stay in registers, which the stores below would otherwise seem to spoil.
    const ibm::Passage passage = life_.passage(age);

    count_ = keep(count_,
                  {&fish_.number, &fish_.stature, &fish_.reserve,
                   only_if(starts_differ(), fish_.start_length),
                   only_if(catchabilities_differ(), fish_.catchability),
                   only_if(tags_differ, fish_.tagged), only_if(ages_differ, fish_.age_error)},
                  [&](int i) {
                    ibm::Fish<Pack> fish = load(i);
                    const Pack::Mask lives = ibm::survive(passage, fish);
                    fish_.reserve.store(i, fish.reserve);
                    return lives;
                  });
  }

  // Copies, so that the compiler knows that no store to a column changes them.
  const ibm::World world_;
  const ibm::Life life_;
  const ibm::Sink sink_;
  int count_;
  Pack ramp_;
  ibm::Fish<Column> fish_;
  std::array<Column, 4> draws_;  // by word
  std::array<Column, 3> logs_;
  Column classes_;
  // Of the fish that meet the gear.
  Column places_;
  Column lengths_;
  Column chances_;
};

}  // namespace

template <Backend kBackend>
int entry::live_shoal(const ibm::Life& life, const ibm::Sink& sink) {
  return School(life, sink).live();
}

template int entry::live_shoal<kThisBackend>(const ibm::Life&, const ibm::Sink&);

}  // namespace gpufish::cpu
