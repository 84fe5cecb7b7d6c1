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

struct Column {
  alignas(kAlignment) std::array<double, ibm::Shoal::kMostFish + kWidth> values;

  Pack load(int i) const { return Pack(Pack::Register::load_aligned(&values[i])); }
  void store(int i, const Pack& pack) { pack.lanes.store_aligned(&values[i]); }

  // Writes the chosen lanes side by side from `at`, and may spoil the rest of a pack after them.
  int append(int at, const Pack::Mask& chosen, const Pack& pack) {
#ifdef __AVX512F__
    _mm512_storeu_pd(&values[at], _mm512_maskz_compress_pd(chosen, pack.lanes));
    return at + std::popcount(static_cast<__mmask8>(chosen));
#else
    const auto lanes = std::bit_cast<std::array<double, kWidth> >(pack);
    const auto flags = std::bit_cast<std::array<std::int64_t, kWidth> >(chosen);
    for (int lane = 0; lane < kWidth; ++lane) {
      values[at] = lanes[lane];
      at += static_cast<int>(flags[lane] & 1);
    }
    return at;
#endif
  }
};

// Calls work(i, draws) for the pack of fish at each i.
template <class Work>
void for_each_drawn(const ibm::DrawKey& key, const Column& numbers, int count, const Work& work) {
  constexpr int kPacks = WidePack::kPacks;
  for (int first = 0; first < count; first += kPacks * kWidth) {
    const int packs = std::min(kPacks, (count - first + kWidth - 1) / kWidth);
    std::array<FourWords<Pack>, kPacks> draws;
    if (packs == 1) {
      draws[0] = uniforms(key, numbers.load(first));
    } else {
      const WidePack items = WidePack::from(
          [&](int k) { return words_of(numbers.load(first + std::min(k, packs - 1) * kWidth)); });
      const auto drawn =
          philox_rounds(philox_counter(key.stream, items, WidePack(key.step)), key.stream.seed);
#pragma GCC unroll 16
      for (int i = 0; i < kPacks * 4; ++i)
        draws[i / 4].word[i % 4] = uniform_of(drawn.word[i % 4].packs[i / 4]);
    }
#pragma GCC unroll 1
    for (int k = 0; k < packs; ++k) work(first + k * kWidth, draws[k]);
  }
}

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
  Pack::Mask in_use(int i) const { return Pack(count_ - i) > ramp_; }

  [[gnu::noinline, gnu::flatten]] void recruit() {
    for (int i = 0; i < count_; i += kWidth) fish_.number.store(i, ramp_ + (life_.shoal.first + i));
    for_each_drawn(life_.birth(0), fish_.number, count_, [&](int i, const FourWords<Pack>& draws) {
      const ibm::Fish<Pack> fish = ibm::recruit(life_, fish_.number.load(i), draws);
      if (starts_differ()) fish_.start_length.store(i, fish.start_length);
      if (catchabilities_differ()) fish_.catchability.store(i, fish.catchability);
      fish_.stature.store(i, fish.stature);
      fish_.reserve.store(i, fish.reserve);
    });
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
    const int count = count_;
    int caught = 0;
    for_each_drawn(life_.gear(age), fish_.number, count_, [&](int i, const FourWords<Pack>& draws) {
      ibm::Fish<Pack> fish = load(i);
      const Pack length = ibm::length_at(passage, fish);
      Pack::Mask taken = ibm::meet_gear(passage, length, draws, fish);
      if (i + kWidth > count) taken = taken && in_use(i);
      if (passage.tag_loss > 0.0) fish_.tagged.store(i, fish.tagged);
      lengths_.store(i, length);
      for_measuring_.store(i, draws.word[2]);
      for_landing_.store(i, draws.word[3]);
      caught = caught_places_.append(caught, taken, ramp_ + i);
    });
    std::int32_t* alive = &sink_.tallies[world_.cell(ibm::kAlive, life_.step(age), 0)];
    if (world_.by_length) {
      for (int i = 0; i < count_; ++i) ++alive[world_.length_class(lengths_.values[i])];
    } else {
      alive[age] += count_;
    }
    land(age, caught);
  }

  [[gnu::noinline, gnu::flatten]] void land(int age, int caught) {
    for (int k = 0; k < caught; ++k) {
      const auto i = static_cast<int>(caught_places_.values[k]);
      lengths_.values[k] = lengths_.values[i];
      for_measuring_.values[k] = for_measuring_.values[i];
    }
    for (int k = 0; k < caught; k += kWidth)
      lengths_.store(k, ibm::measure(world_, lengths_.load(k), for_measuring_.load(k)));
    for (int k = 0; k < caught; ++k) {
      const auto i = static_cast<int>(caught_places_.values[k]);
      ibm::Fish<double> fish{.number = fish_.number.values[i],
                             .reserve = fish_.reserve.values[i],
                             .tagged = fish_.tagged.values[i],
                             .age_error = fish_.age_error.values[i]};
      ibm::land(SerialTeam{}, life_, age, lengths_.values[k], for_landing_.values[i], fish, sink_);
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

    const int count = count_;
    int kept = 0;
    for (int i = 0; i < count; i += kWidth) {
      ibm::Fish<Pack> fish = load(i);
      Pack::Mask lives = ibm::survive(passage, fish);
      if (i + kWidth > count) lives = lives && in_use(i);
      if (starts_differ()) fish_.start_length.append(kept, lives, fish.start_length);
      if (catchabilities_differ()) fish_.catchability.append(kept, lives, fish.catchability);
      if (tags_differ) fish_.tagged.append(kept, lives, fish.tagged);
      if (ages_differ) fish_.age_error.append(kept, lives, fish.age_error);
      fish_.number.append(kept, lives, fish.number);
      fish_.stature.append(kept, lives, fish.stature);
      kept = fish_.reserve.append(kept, lives, fish.reserve);
    }
    count_ = kept;
  }

  // Copies, so that the compiler knows that no store to a column changes them.
  const ibm::World world_;
  const ibm::Life life_;
  const ibm::Sink sink_;
  int count_;
  Pack ramp_;
  ibm::Fish<Column> fish_;
  Column lengths_;
  Column caught_places_;
  Column for_measuring_;
  Column for_landing_;
};

}  // namespace

template <Backend kBackend>
int entry::live_shoal(const ibm::Life& life, const ibm::Sink& sink) {
  return School(life, sink).live();
}

template int entry::live_shoal<kThisBackend>(const ibm::Life&, const ibm::Sink&);

}  // namespace gpufish::cpu
