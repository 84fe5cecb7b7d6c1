// The simulators on the CPU, compiled once for each instruction set. A shoal's fish are all of one
// age, so they go through each stage together, a fish in each lane. The dead are squeezed out, and
// the caught are gathered, so that few lanes idle.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "kernels/cpu/column.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/simd_random.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cpu {
namespace {

// A whole number below 2^32 is the low half of 2^52 plus that number, which Philox takes as it is.
constexpr double kNumberBias = 0x1p52;

// The last bit of 2^20 is worth 2^-32, so this is unit_interval() of the low half, to the bit.
Pack uniform_of(const Pack& word) {
  using Words = WordPack::Register;
  const Words bits = (std::bit_cast<Words>(word) & Words(0xffffffffU)) |
                     Words(std::bit_cast<std::uint64_t>(0x1p20));
  return std::bit_cast<Pack>(bits) - (0x1p20 - unit_interval(0.0));
}

class School {
 public:
  School(const ibm::Life& life, const ibm::Sink& sink)
      : world_(life.world),
        life_{world_, life.shoal, life.seed, life.replicate},
        sink_(sink),
        philox_(life.seed),
        carries_lengths_(world_.by_length || world_.length_scale > 0.0 ||
                         world_.start_length.mean != 0.0 || world_.catchability_log_sd > 0.0),
        count_(life.shoal.count) {}

  int live() {
    if (life_.has_arrivals()) return live_from_first_captures();
    recruit();
    int steps = 0;
    for (int age = life_.shoal.age, living = count_; living > 0 && age < life_.end_age(); ++age) {
      steps += living;
      // A dead fish stays dead, and costs little until it would need random words.
      if (living < count_ && (life_.sampled(age) || 2 * living < count_)) bury();
      if (life_.sampled(age) && (age == life_.shoal.age || !life_.sampled(age - 1))) begin_tags();
      if (life_.sampled(age)) sample(age);
      living = survive(age);
    }
    return steps;
  }

 private:
  int live_from_first_captures() {
    make_arrivals();
    begin_tags();
    Column numbers;
    Column reserves;
    std::copy_n(number_.values.begin(), count_, numbers.values.begin());
    std::copy_n(reserve_.values.begin(), count_, reserves.values.begin());
    int steps = 0;
    int begun = count_ = 0;
    for (int age = life_.shoal.age; age < life_.end_age(); ++age) {
      const int earlier = count_;
      for (const int end = life_.begun(age); begun < end; ++begun, ++count_) {
        number_[count_] = numbers[begun];
        reserve_[count_] = reserves[begun];
      }
      if (count_ == 0) continue;
      steps += count_;
      sample(age, count_ - earlier);
      if (survive(age) < count_) bury();
    }
    return steps;
  }

  [[gnu::noinline, gnu::flatten]] void make_arrivals() {
    const int count = count_;
    for (int age = life_.shoal.age, i = 0; i < count; ++age) {
      const double first =
          kNumberBias + (age * ibm::Shoal::kMostArrivals - life_.first_arrival(age));
      for (const int end = life_.begun(age); i < end; ++i) {
        number_[i] = first + i;
        stature_[i] = world_.arrival_stature[age];
      }
    }
    draw(life_.birth(0));
    for (int i = 0; i < count; i += kLanes) reserve_.store(i, log_of_positive(uniform(1, i)));
    for_each_normal(0, count, [&](int i, const Pack& z) {
      ibm::Fish<Pack> fish;
      ibm::try_survivor(world_.stature, stature_.load(i), z, reserve_.load(i), fish);
      stature_.store(i, fish.stature);
      reserve_.store(i, select(fish.stature > 0.0, fish.reserve, 0.0));
    });
    redraw_refused(reserve_);
  }

  ibm::Fish<Pack> load(int i) const {
    return {.start_length = start_length_.load(i),
            .stature = stature_.load(i),
            .catchability = catchabilities_differ() ? catchability_.load(i) : 1.0,
            .reserve = reserve_.load(i)};
  }
  bool catchabilities_differ() const { return world_.catchability_log_sd > 0.0; }
  int number(int i) const { return static_cast<int>(std::bit_cast<std::uint64_t>(number_[i])); }
  int birthplace(int i) const {
    if (!life_.has_arrivals()) return number(i) - life_.shoal.first;
    const auto own = static_cast<unsigned>(number(i));
    return life_.first_arrival(static_cast<int>(own / ibm::Shoal::kMostArrivals)) +
           static_cast<int>(own % ibm::Shoal::kMostArrivals);
  }

  [[gnu::noinline, gnu::flatten]] void draw(const ibm::DrawKey key) {
    for (int first = 0, count = count_; first < count; first += Philox::kBlocks) {
      const Philox::Blocks drawn = philox_([&](int k) {
        return philox_counter(key.stream, std::bit_cast<WordPack>(number_.load(first + k * kLanes)),
                              WordPack(key.step));
      });
      GPUFISH_UNROLL
      for (int i = 0; i < Philox::kPacks * 4; ++i)
        words_[i % 4].store(first + i / 4 * kLanes, std::bit_cast<Pack>(drawn[i / 4].word[i % 4]));
    }
  }
  Pack uniform(int word, int i) const { return uniform_of(words_[word].load(i)); }

  // The logarithms have a loop of their own, where one need not wait for the last.
  template <class Use>
  void for_each_normal(int word, int count, const Use& use) {
    for (int i = 0; i < count; i += kLanes)
      logs_.store(i, log_of_positive(normal_argument(uniform(word, i))));
    for (int i = 0; i < count; i += kLanes) use(i, normal_from(uniform(word, i), logs_.load(i)));
  }

  [[gnu::noinline, gnu::flatten]] void recruit() {
    const ibm::Nursery nursery(world_);
    const int count = count_;
    const Pack first = ramp() + (kNumberBias + life_.shoal.first);
    for (int i = 0; i < count; i += kLanes) number_.store(i, first + i);
    draw(life_.birth(0));
    for_each_normal(0, count, [&](int i, const Pack& z) { stature_.store(i, nursery.stature(z)); });
    for (int i = 0; i < count; i += kLanes)
      reserve_.store(i, nursery.reserve(log_of_positive(uniform(1, i)), stature_.load(i)));
    redraw_refused(stature_);
    if (nursery.draws_start()) {
      for_each_normal(2, count, [&](int i, const Pack& z) {
        start_length_.store(i, nursery.start_length(z, uniform(3, i)));
      });
      redraw_refused(start_length_);
    } else if (carries_lengths_) {
      std::fill_n(start_length_.values.begin(), count + kLanes, world_.start_length.mean);
    }
    if (nursery.draws_catchability()) {
      draw(life_.catchability());
      for_each_normal(
          0, count, [&](int i, const Pack& z) { catchability_.store(i, nursery.catchability(z)); });
    }
  }

  [[gnu::noinline]] void redraw_refused(const Column& lengths) {
    for_each_chosen(
        count_, [&](int i) { return !(lengths.load(i) > 0.0); },
        [&](int i) {
          const ibm::Fish<double> fish = ibm::recruit(life_, ibm::Nursery(world_), number(i));
          start_length_[i] = fish.start_length;
          stature_[i] = fish.stature;
          reserve_[i] = fish.reserve;
        });
  }

  // Put off until sampling begins, by when most fish of the older cohorts are dead.
  void begin_tags() {
    for (int i = 0; i < count_; ++i)
      tags_[birthplace(i)] = {
          life_.shoal.tag_bounds < 0 ? ibm::kUntagged : ibm::earlier_tag(life_, number(i)), 0};
  }

  // The last fish may be arrivals, which are certainly caught.
  [[gnu::noinline, gnu::flatten]] void sample(int age, int arrivals = 0) {
    const ibm::Passage passage = life_.passage(age);
    draw(life_.gear(age));
    if (passage.tag_loss > 0.0) {
      for_each_chosen(
          count_, [&](int i) { return ibm::loses_tag(passage, uniform(1, i)); },
          [&](int i) { tags_[birthplace(i)].step = ibm::kUntagged; });
    }
    std::int32_t* alive = &sink_.tallies[world_.cell(ibm::kAlive, life_.step(age), 0)];
    if (world_.by_length) {
      count_classes(passage, alive);
    } else {
      alive[age] += count_;
    }
    int caught = 0;
    for_each_chosen(
        count_ - arrivals,
        [&](int i) { return ibm::gear_chance(passage, load(i)) > uniform(0, i); },
        [&](int i) { places_[caught++] = i; });
    for (int i = count_ - arrivals; i < count_; ++i) places_[caught++] = i;
    if (caught > 0 && only_tallies_classes()) return land_by_class(age, caught, arrivals);
    if (caught > 0) land(age, caught);
  }

  // As for most population replicates.
  bool only_tallies_classes() const {
    return life_.has_arrivals() && !carries_lengths_ && sink_.events == nullptr &&
           world_.by_tag_step && world_.assigning == ibm::Assigning::kLengthClass &&
           world_.handling_death == 0.0 && !world_.removes;
  }

  // What `land` comes to then: a recapture need not be measured, and arrivals lie side by side.
  [[gnu::noinline, gnu::flatten]] void land_by_class(int age, int caught, int arrivals) {
    const int step = life_.step(age);
    const auto row = [&](ibm::Tally tally) { return sink_.tallies + world_.cell(tally, step, 0); };
    std::int32_t* const recaptures = row(ibm::kRecaptures);
    std::int32_t* const by_tag_step = sink_.tallies + world_.tag_cell(0, step, 0);
    int untagged = 0;
    for (int k = 0; k < caught - arrivals; ++k) {
      const int born = birthplace(places_[k]);
      const Tag tag = tags_[born];
      if (tag.step >= 0) {
        ++recaptures[tag.age_error];
        ++by_tag_step[tag.step * world_.classes + tag.age_error];
        continue;
      }
      lengths_[untagged] = stature_[born];
      words_[2][untagged] = words_[2][places_[k]];
      places_[untagged++] = born;
    }
    const int first_born = life_.begun(age) - arrivals;
    std::copy_n(&stature_[first_born], arrivals, &lengths_[untagged]);
    std::memmove(&words_[2][untagged], &words_[2][count_ - arrivals], arrivals * sizeof(double));
    std::iota(&places_[untagged], &places_[untagged] + arrivals, first_born);
    untagged += arrivals;

    const ibm::Passage passage = life_.passage(age);
    for_each_normal(2, untagged, [&](int k, const Pack& z) {
      const Pack length =
          ibm::length_at<Pack>(passage, {.start_length = 0.0, .stature = lengths_.load(k)});
      const Pack measured = ibm::measure(world_, length, z);
      lengths_.store(k, select(Pack(world_.smallest_tagged) > measured, Pack(-1.0),
                               world_.class_place(measured)));
    });
    std::int32_t* const marks = row(ibm::kMarks);
    int too_small = 0;
    for (int k = 0; k < untagged; ++k) {
      const int which = static_cast<int>(lengths_[k]);
      const int is_marked = which >= 0 ? 1 : 0;
      marks[which * is_marked] += is_marked;
      too_small += 1 - is_marked;
      tags_[places_[k]] = {is_marked * (step + 1) - 1, which * is_marked};
    }
    *row(ibm::kReleasedUntagged) += too_small;
  }

  [[gnu::noinline, gnu::flatten]] void count_classes(const ibm::Passage passage,
                                                     std::int32_t* alive) {
    using Places [[gnu::vector_size(sizeof(Pack))]] = double;
    using Classes [[gnu::vector_size(sizeof(Pack) / 2)]] = std::int32_t;
    const ibm::Rules rules = world_;
    const int count = count_;
    for (int i = 0; i < count; i += kLanes) {
      const auto places =
          std::bit_cast<Places>(rules.class_place(ibm::length_at(passage, load(i))));
      *reinterpret_cast<Classes*>(&places_[i]) = __builtin_convertvector(places, Classes);
    }
    constexpr int kAtOnce = 8;
    int i = 0;
    for (; i + kAtOnce <= count; i += kAtOnce) {
      std::array<int, kAtOnce> which;
      for (int k = 0; k < kAtOnce; ++k) which[k] = places_[i + k];
      for (const int j : which) ++alive[j];
    }
    for (; i < count; ++i) ++alive[places_[i]];
  }

  [[gnu::noinline, gnu::flatten]] void land(int age, int caught) {
    const ibm::Passage passage = life_.passage(age);
    for (int k = 0; k < caught; ++k) {
      const int i = places_[k];
      lengths_[k] = carries_lengths_
                        ? ibm::length_at<double>(
                              passage, {.start_length = start_length_[i], .stature = stature_[i]})
                        : ibm::length_at<double>(passage, {.stature = stature_[birthplace(i)]});
    }
    if (passage.length_scale > 0.0) caught = sieve(passage, caught);
    if (world_.measurement_sd > 0.0) {
      for (int k = 0; k < caught; ++k) words_[2][k] = words_[2][places_[k]];
      for_each_normal(2, caught, [&](int k, const Pack& z) {
        lengths_.store(k, ibm::measure(world_, lengths_.load(k), z));
      });
    } else {
      for (int k = 0; k < caught; k += kLanes)
        lengths_.store(k, ibm::measure(world_, lengths_.load(k), Pack(0.0)));
    }
    for (int k = 0; k < caught; ++k) {
      const int i = places_[k];
      Tag& tag = tags_[birthplace(i)];
      ibm::Fish<double> fish{.number = static_cast<double>(number(i)),
                             .reserve = reserve_[i],
                             .tagged = static_cast<double>(tag.step),
                             .age_error = static_cast<double>(tag.age_error)};
      const auto word = static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(words_[3][i]));
      ibm::land(SerialTeam{}, life_, age, lengths_[k], unit_interval<double>(word), fish, sink_,
                [&](int cell) { ++sink_.tallies[cell]; });
      reserve_[i] = fish.reserve;
      tag = {static_cast<int>(fish.tagged), static_cast<int>(fish.age_error)};
    }
  }

  // The gear's curve is worked out only for the few that it would catch if they were large.
  int sieve(const ibm::Passage& passage, int met) {
    for (int k = 0; k < met; ++k) {
      const int i = places_[k];
      words_[0][k] = words_[0][i];
      logs_[k] = ibm::gear_chance<double>(
          passage, {.catchability = catchabilities_differ() ? catchability_[i] : 1.0});
    }
    int held = 0;
    for_each_chosen(
        met,
        [&](int k) {
          return ibm::is_held(passage, lengths_.load(k), logs_.load(k), uniform(0, k));
        },
        [&](int k) {
          places_[held] = places_[k];
          lengths_[held++] = lengths_[k];
        });
    return held;
  }

  // Returns how many are alive.
  [[gnu::noinline, gnu::flatten]] int survive(int age) {
    // Local copies stay in registers, which the stores below would otherwise seem to spoil.
    const ibm::Passage passage = life_.passage(age);
    int living = 0;
    choose(
        count_,
        [&](int i) {
          ibm::Fish<Pack> fish = load(i);
          const Pack::Mask lives = ibm::survive(passage, fish);
          reserve_.store(i, fish.reserve);
          return lives;
        },
        [&](int /*first*/, int /*part*/, std::uint64_t lives) { living += std::popcount(lives); });
    return living;
  }

  [[gnu::noinline, gnu::flatten]] void bury() {
    const auto lives = [&](int i) { return reserve_.load(i) > 0.0; };
    if (catchabilities_differ()) keep(count_, lives, catchability_);
    count_ = carries_lengths_ ? keep(count_, lives, number_, reserve_, stature_, start_length_)
                              : keep(count_, lives, number_, reserve_);
  }

  static Pack ramp() {
    std::array<double, kLanes> ramp{};
    std::iota(ramp.begin(), ramp.end(), 0.0);
    return std::bit_cast<Pack>(ramp);
  }

  struct Tag {
    int step;
    int age_error;
  };

  // Copies, so that the compiler knows that no store to a column changes them.
  const ibm::World world_;
  const ibm::Life life_;
  const ibm::Sink sink_;
  const Philox philox_;
  // Otherwise only a caught fish's length matters, and statures stay where they were born.
  const bool carries_lengths_;
  int count_;  // with the dead that are not yet buried
  Column number_;
  Column reserve_;
  Column stature_;
  Column start_length_;
  Column catchability_;
  std::array<Tag, ibm::Shoal::kMostFish> tags_;  // by birthplace
  std::array<Column, 4> words_;
  Column logs_;
  // Of the caught.
  alignas(kAlignment) std::array<std::int32_t, ibm::Shoal::kMostFish> places_;
  Column lengths_;
};

}  // namespace

template <Backend kBackend>
int entry::live_shoal(const ibm::Life& life, const ibm::Sink& sink) {
  return School(life, sink).live();
}

template int entry::live_shoal<kThisBackend>(const ibm::Life&, const ibm::Sink&);

}  // namespace gpufish::cpu
