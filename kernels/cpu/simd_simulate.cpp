// The simulators on the CPU, compiled once for each instruction set. A shoal's fish are all of one
// age, so they go through each stage together, a fish in each lane. The dead are squeezed out after
// every step, and the caught are gathered, so that no lane idles.
#include <array>
#include <bit>
#include <numeric>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cpu {

FourWords<Pack> uniforms(const StreamKey& key, const Pack& item, std::uint32_t step) {
  // A whole number below 2^32 is the low half of 2^52 plus that number.
  using Words = WordPack::Register;
  const WordPack items(std::bit_cast<Words>(item + 0x1p52));
  const auto words = philox_rounds(philox_counter(key, items, WordPack(step)), key.seed);
  FourWords<Pack> result;
  for (int w = 0; w < 4; ++w) {
    const Words bits =
        (words.word[w].lanes & Words(0xffffffffU)) | Words(std::bit_cast<std::uint64_t>(0x1p52));
    result.word[w] = unit_interval(std::bit_cast<Pack>(bits) - 0x1p52);
  }
  return result;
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
      if (life_.sampled(age)) sample(age);
      survive(age);
    }
    return steps;
  }

 private:
  ibm::Fish<Pack> load(int i) const {
    return {fish_.number.load(i),       fish_.start_length.load(i), fish_.stature.load(i),
            fish_.catchability.load(i), fish_.reserve.load(i),      fish_.tagged.load(i),
            fish_.age_error.load(i)};
  }
  Pack::Mask in_use(int i) const { return Pack(count_ - i) > ramp_; }

  void recruit() {
    for (int i = 0; i < count_; i += kWidth) {
      const ibm::Fish<Pack> fish = ibm::recruit(life_, ramp_ + (life_.shoal.first + i));
      fish_.number.store(i, fish.number);
      fish_.start_length.store(i, fish.start_length);
      fish_.stature.store(i, fish.stature);
      fish_.catchability.store(i, fish.catchability);
      fish_.reserve.store(i, fish.reserve);
      fish_.tagged.store(i, fish.tagged);
      fish_.age_error.store(i, fish.age_error);
    }
    for (int i = 0; life_.shoal.tag_bounds >= 0 && i < count_; ++i) {
      fish_.tagged.values[i] = ibm::earlier_tag(life_, life_.shoal.first + i);
    }
  }

  void sample(int age) {
    int caught = 0;
    for (int i = 0; i < count_; i += kWidth) {
      ibm::Fish<Pack> fish = load(i);
      const Pack length = ibm::length_at(world_, fish, age);
      const Pack::Mask taken = ibm::meet_gear(life_, age, length, fish) && in_use(i);
      fish_.tagged.store(i, fish.tagged);
      lengths_.store(i, length);
      caught_numbers_.append(caught, taken, fish.number);
      caught_lengths_.append(caught, taken, length);
      caught = caught_places_.append(caught, taken, ramp_ + i);
    }
    std::int32_t* alive = &sink_.tallies[world_.cell(ibm::kAlive, life_.step(age), 0)];
    if (world_.by_length()) {
      for (int i = 0; i < count_; ++i) ++alive[ibm::length_class(world_, lengths_.values[i])];
    } else {
      alive[age] += count_;
    }
    land(age, caught);
  }

  void land(int age, int caught) {
    for (Column* column : {&caught_numbers_, &caught_lengths_})
      column->append(caught, in_use(-kWidth), 1.0);
    for (int i = 0; i < caught; i += kWidth) {
      const auto handling =
          ibm::handle(life_, age, caught_numbers_.load(i), caught_lengths_.load(i));
      handling_.measured.store(i, handling.measured);
      handling_.for_death.store(i, handling.for_death);
      handling_.for_age.store(i, handling.for_age);
    }
    for (int k = 0; k < caught; ++k) {
      const auto i = static_cast<int>(caught_places_.values[k]);
      ibm::Fish<double> fish{.number = caught_numbers_.values[k],
                             .reserve = fish_.reserve.values[i],
                             .tagged = fish_.tagged.values[i],
                             .age_error = fish_.age_error.values[i]};
      ibm::land(SerialTeam{}, life_, age,
                {handling_.measured.values[k], handling_.for_death.values[k],
                 handling_.for_age.values[k]},
                fish, sink_);
      fish_.reserve.values[i] = fish.reserve;
      fish_.tagged.values[i] = fish.tagged;
      fish_.age_error.values[i] = fish.age_error;
    }
  }

  void survive(int age) {
    // A column in which all fish are alike needs no squeezing.
    const bool starts_differ = world_.start_length.sd > 0.0;
    const bool catchabilities_differ = world_.catchability_log_sd > 0.0;
    const bool tags_differ = life_.sampled(age) || life_.shoal.tag_bounds >= 0;
    const bool ages_differ = tags_differ && world_.assigning != ibm::Assigning::kTrueAge;
    int kept = 0;
    for (int i = 0; i < count_; i += kWidth) {
      ibm::Fish<Pack> fish = load(i);
      const Pack::Mask lives =
          ibm::survive(life_, age, ibm::length_at(world_, fish, age), fish) && in_use(i);
      if (starts_differ) fish_.start_length.append(kept, lives, fish.start_length);
      if (catchabilities_differ) fish_.catchability.append(kept, lives, fish.catchability);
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
  Column caught_numbers_;
  Column caught_lengths_;
  ibm::Handling<Column> handling_;
};

[[gnu::flatten]] int live_together(const ibm::Life& life, const ibm::Sink& sink) {
  return School(life, sink).live();
}

}  // namespace

template <Backend kBackend>
int entry::live_shoal(const ibm::Life& life, const ibm::Sink& sink) {
  return live_together(life, sink);
}

template int entry::live_shoal<kThisBackend>(const ibm::Life&, const ibm::Sink&);

}  // namespace gpufish::cpu
