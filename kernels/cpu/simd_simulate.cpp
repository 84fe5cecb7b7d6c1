// The simulators on the CPU, compiled once for each instruction set. A shoal goes through each
// stage together, a fish in each lane: all the births, all the first meetings with the gear, all
// the second ones, and so on. Each stage squeezes out the fish that the next does not need.
#include <utility>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/fish_lanes.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cpu {
namespace {

using Fish = ibm::Fish<FishLanes>;
using Stages = ibm::Stages<FishLanes>;
using Int = FishLanes::Int;
using Words = FourWords<FishLanes::Word>;
constexpr int kPack = FishLanes::kCount;

unsigned bits_of(const Int& condition) { return FishLanes::bits_of(condition); }

// Calls visit(first, a bit for each lane that has a fish) for each pack.
template <class Visit>
void for_each_pack(int count, const Visit& visit) {
  for (int i = 0; i < count; i += kPack) visit(i, (1U << std::min(kPack, count - i)) - 1U);
}

// A list of fish. Most worlds have no use for the last three columns.
template <bool kIsWide>
struct Shelf {
  Column number, stature, end, tagged, age_error, meetings;
  Column start_length, catchability, seen;

  Fish load(int i) {
    Fish fish{.catchability = FishLanes::Real{} + 1.0F};
    for_each_column(fish, [&](const Column& column, auto& lanes) { column.load(i, lanes); });
    return fish;
  }
  // After the first `count`, to which it adds.
  void append(Fish fish, unsigned chosen, int& count) {
    for_each_column(
        fish, [&](Column& column, auto& lanes) { column.store_chosen(count, lanes, chosen); });
    count += std::popcount(chosen);
  }

  template <class Visit>
  void for_each_column(Fish& fish, const Visit& visit) {
    visit(number, fish.number);
    visit(stature, fish.stature);
    visit(end, fish.end);
    visit(tagged, fish.tagged);
    visit(age_error, fish.age_error);
    if constexpr (!kIsWide) return;
    visit(start_length, fish.start_length);
    visit(catchability, fish.catchability);
    visit(seen, fish.seen);
  }
};

// Its stages copy the course, so that the compiler knows that no store to a column changes it.
template <bool kIsWide>
class School {
 public:
  School(const ibm::Course& course, const ibm::Sink& sink)
      : course_(course), sink_(sink), philox_(course.stream({}).seed) {}

  int live() {
    number_births();
    for (int attempt = 0, left = course_.shoal.count; left > 0; ++attempt)
      left = try_births(attempt, left);
    course_.world->by_length ? count_by_length() : count_by_age();
    for (int span = course_.first_span(); waiting_count_ > 0; span += ibm::kSpan) {
      for (int met = plan_meetings(span); met > 0;) met = meet(span, met);
    }
    return steps_;
  }

 private:
  // turn(first) is that of a pack. The lanes past the last fish get harmless words.
  template <class Turn>
  [[gnu::noinline, gnu::flatten]] void draw(ibm::Use use, const Column& numbers, int count,
                                            const Turn turn) {
    constexpr int kAtOnce = Philox::kPacks / 2;
    const StreamKey key = course_.stream(use);
    const int step = course_.step_of(use, 0);
    for (int first = 0; first < count; first += kAtOnce * kPack) {
      std::array<Int, kAtOnce> steps;
      for (int k = 0; k < kAtOnce; ++k) steps[k] = turn(first + k * kPack) << 2 | step;
      std::ranges::copy(FishLanes::draw(philox_, key, numbers.from(first), steps),
                        &words_[first / kPack]);
    }
  }
  void draw_alike(ibm::Use use, const Column& numbers, int count, int turn) {
    draw(use, numbers, count, [turn](int) { return Int{} + turn; });
  }

  [[gnu::noinline, gnu::flatten]] void draw_normals(int word, int count) {
    using Maths = ibm::Floats<FishLanes>;
    const int packs = (count + kPack - 1) / kPack;
    for (int k = 0; k < packs; ++k) normals_[k] = Maths::log_for_normal(words_[k].word[word]);
    for (int k = 0; k < packs; ++k) normals_[k] = Maths::normal(words_[k].word[word], normals_[k]);
  }

  // The unborn wait in the shelf that the meetings will use.
  void number_births() {
    for (int age = course_.shoal.age, i = 0; i < course_.shoal.count; ++age) {
      const int first = course_.has_arrivals()
                            ? age * ibm::Shoal::kMostArrivals - course_.first_arrival(age)
                            : course_.shoal.first;
      const int end = course_.begun(age);
      for (; i < end; i += kPack)
        met_.number.store_chosen(i, FishLanes::ramp() + (first + i), kAll);
      i = end;
    }
  }

  // Returns how many are refused.
  [[gnu::noinline, gnu::flatten]] int try_births(int attempt, int count) {
    const ibm::Course course = course_;
    const Stages stages(course);
    draw_alike(ibm::Use::kBirth, met_.number, count, attempt);
    draw_normals(0, count);
    for (int k = 0; k * kPack < count; ++k) reserves_[k] = stages.exponential(words_[k]);
    for_each_pack(count, [&](int i, unsigned /*present*/) {
      Fish fish{*met_.number.from(i)};
      const int k = i / kPack;
      reserves_[k] =
          stages.try_birth(words_[k], normals_[k], reserves_[k], firsts_of(i, count), fish);
      met_.stature.store(i, fish.stature);
      if (kIsWide) met_.start_length.store(i, fish.start_length);
    });
    if (!course.has_arrivals()) return finish_births<false>(count);
    if (course.measurement_sd > 0.0F) draw_normals(2, count);
    return finish_births<true>(count);
  }

  // The unborn are in the order of their first ages.
  ibm::Ages firsts_of(int i, int count) const {
    const auto age = [&](int k) {
      return ibm::Stages<ibm::OneLane>(course_).first_age({met_.number.values[k]});
    };
    return {age(i), age(std::min(i + kPack, count) - 1) + 1};
  }

  template <bool kArrives>
  [[gnu::noinline, gnu::flatten]] int finish_births(int count) {
    const ibm::World world = *course_.world;
    ibm::Course course = course_;
    course.world = &world;
    const Stages stages(course);
    int refused = 0;
    int waiting = waiting_count_;
    int living = living_count_;
    std::array<int, 2> listed{};
    Int steps{};
    for_each_pack(count, [&](int i, unsigned /*present*/) {
      Fish fish = met_.load(i);
      const ibm::Ages firsts = firsts_of(i, count);
      const Int is_there = FishLanes::ramp() < count - i;
      const auto reserve = is_there ? reserves_[i / kPack] : 0.0F;
      const unsigned born = bits_of(reserve > 0.0F);
      stages.set_lifespan(reserve, firsts, fish);
      const unsigned again = bits_of(is_there) & ~born;
      if (again != 0) met_.number.store_chosen(refused, fish.number, again);
      refused += std::popcount(again);
      if constexpr (kArrives) {
        const ibm::Landing landing =
            stages.arrive(reserve > 0.0F, firsts, words_[i / kPack], normals_[i / kPack], fish);
        note(world, fish, landing, born, listed);
        ends_.store_chosen(living, fish.end, born);
        living += std::popcount(born);
        waiting_.append(fish, born & bits_of(fish.end > landing.age + 1), waiting);
      } else {
        const unsigned kept = born & bits_of(fish.end > course.first_sampled);
        waiting_.number.store_chosen(waiting, fish.number, kept);
        waiting_.stature.store_chosen(waiting, fish.stature, kept);
        waiting_.end.store_chosen(waiting, fish.end, kept);
        if (kIsWide) waiting_.start_length.store_chosen(waiting, fish.start_length, kept);
        waiting += std::popcount(kept);
      }
      steps += reserve > 0.0F ? fish.end - stages.first_age(fish) : 0;
    });
    for (int k = 0; k < 2; ++k) add_up(cells_[k], listed[k], 1);
    waiting_count_ = waiting;
    living_count_ = kArrives ? living : waiting;
    (kArrives ? ends_ : waiting_.end).store_chosen(living_count_, Int{}, kAll);
    steps_ += total_of(steps);
    return refused;
  }

  // Arrivals outlive the ages before their own, and are taken off those.
  [[gnu::noinline, gnu::flatten]] void count_by_age() {
    constexpr int kAges = 4;
    const int count = living_count_;
    const Column& ends = course_.has_arrivals() ? ends_ : waiting_.end;
    for (int first = course_.first_sampled, alive = count; alive > 0; first += kAges) {
      std::array<Int, kAges> lanes{};
      for (int i = 0; i < count; i += kPack) {
        GPUFISH_UNROLL
        for (int k = 0; k < kAges; ++k)
          lanes[k] = *ends.from(i) > first + k ? lanes[k] + 1 : lanes[k];
      }
      for (int age = first; age < first + kAges && (alive = total_of(lanes[age - first])) > 0;
           ++age) {
        sink_.tallies[ibm::Stages<ibm::OneLane>(course_).living_cell(age, {})] +=
            alive - (course_.shoal.count - course_.begun(age));
      }
    }
  }

  [[gnu::noinline, gnu::flatten]] void count_by_length() {
    for_each_pack(waiting_count_, [&](int i, unsigned /*present*/) {
      count_living(waiting_.load(i), Int{} + course_.first_sampled, course_.first_sampled, 1);
    });
  }

  // Adds `change` to the fish's tallies at the ages from `first`, which is at least `age`.
  [[gnu::noinline, gnu::flatten]] void count_living(const Fish fish, const Int first, int age,
                                                    int change) {
    const ibm::Course course = course_;
    int listed = 0;
    for (; FishLanes::any(fish.end > age); ++age) {
      const unsigned alive = bits_of(fish.end > age && first <= age);
      living_cells_.store_chosen(listed, Stages(course).living_cell(age, fish), alive);
      listed += std::popcount(alive);
      if (listed >= ibm::Shoal::kMostFish) add_up(living_cells_, std::exchange(listed, 0), change);
    }
    add_up(living_cells_, listed, change);
  }

  void add_up(const Column& cells, int count, int change) const {
    std::int32_t* const tallies = sink_.tallies;
    for (int k = 0; k < count; ++k) tallies[cells.values[k]] += change;
  }

  // Returns how many have any in this span. The others wait for the next, if they live to it.
  [[gnu::noinline, gnu::flatten]] int plan_meetings(int span) {
    const ibm::Course course = course_;
    const Stages stages(course);
    const auto alike = ibm::Stages<ibm::OneLane>(course).thresholds(span, 1.0F);
    Words thresholds{};
    for (int j = 0; j < 4; ++j) thresholds.word[j] += alike.word[j];
    draw_alike(ibm::Use::kChances, waiting_.number, waiting_count_, span);
    int met = 0;
    int waiting = 0;
    for_each_pack(waiting_count_, [&](int i, unsigned present) {
      Fish fish = waiting_.load(i);
      if (!course.has_arrivals() && span <= course.first_sampled) stages.begin_sampling(fish);
      if (kIsWide && course.catchability_log_sd > 0.0F)
        thresholds = stages.thresholds(span, fish.catchability);
      stages.plan_meetings(span, thresholds, words_[i / kPack], fish);
      pass_on(course, span, fish, present, met, waiting);
    });
    waiting_count_ = waiting;
    return met;
  }

  void pass_on(const ibm::Course& course, int span, const Fish& fish, unsigned present, int& met,
               int& waiting) {
    const unsigned meets = present & bits_of(fish.meetings != 0U);
    met_.meetings.store_chosen(met, fish.meetings, meets);
    met_.append(fish, meets, met);
    if (span + ibm::kSpan < course.end)
      waiting_.append(fish, present & ~meets & bits_of(fish.end > span + ibm::kSpan), waiting);
  }

  // Each fish's next meeting. Returns how many have another.
  [[gnu::noinline, gnu::flatten]] int meet(int span, int count) {
    const ibm::World world = *course_.world;
    ibm::Course course = course_;
    course.world = &world;
    draw(ibm::Use::kMeeting, met_.number, count, [this, span](int i) {
      return Stages::next_meeting(span, std::bit_cast<FishLanes::Word>(*met_.meetings.from(i)));
    });
    if (course.measurement_sd > 0.0F) draw_normals(2, count);
    int met = 0;
    int waiting = waiting_count_;
    std::array<int, 2> listed{};
    for_each_pack(count, [&](int i, unsigned present) {
      Fish fish = met_.load(i);
      met_.meetings.load(i, fish.meetings);
      const Int end = fish.end;
      const ibm::Landing landing =
          Stages(course).meet(span, words_[i / kPack], normals_[i / kPack], fish);
      note(world, fish, landing, present, listed);
      if (course.kills()) bury(fish, FishLanes::ramp() < count - i ? end : 0, span);
      pass_on(course, span, fish, present, met, waiting);
    });
    for (int k = 0; k < 2; ++k) add_up(cells_[k], listed[k], 1);
    waiting_count_ = waiting;
    return met;
  }

  // Lists the tallies that a pack's landings count in.
  void note(const ibm::World& world, const Fish& fish, const ibm::Landing<FishLanes>& landing,
            unsigned present, std::array<int, 2>& listed) {
    for (int k = 0; k < (world.by_tag_step ? 2 : 1); ++k) {
      const unsigned counted = present & ~bits_of(landing.cells[k]);
      cells_[k].store_chosen(listed[k], landing.cells[k], counted);
      listed[k] += std::popcount(counted);
    }
    if (sink_.events != nullptr) record(fish, landing, present);
  }

  // Those that were killed have been counted as if they lived to `end`.
  void bury(Fish fish, const Int& end, int span) {
    const Int first = std::exchange(fish.end, end > fish.end ? end : 0);
    if (!FishLanes::any(fish.end > 0)) return;
    count_living(fish, first, std::max(span, course_.first_sampled), -1);
    steps_ -= total_of(fish.end > 0 ? fish.end - first : 0);
  }

  [[gnu::noinline]] void record(const Fish fish, const ibm::Landing<FishLanes> landing,
                                unsigned present) const {
    for (unsigned left = present & bits_of(landing.caught > 0); left != 0; left &= left - 1) {
      sink_.events[(*sink_.event_count)++] = Stages(course_).event(
          fish, landing, [&](const Int& lanes) { return lanes[std::countr_zero(left)]; });
    }
  }

  static int total_of(const Int& lanes) {
    int total = 0;
    for (int lane = 0; lane < kPack; ++lane) total += lanes[lane];
    return total;
  }

  static constexpr unsigned kAll = (1U << kPack) - 1U;

  const ibm::Course& course_;
  const ibm::Sink sink_;
  const Philox philox_;
  int steps_ = 0;
  int waiting_count_ = 0;
  int living_count_ = 0;    // when the sampling begins, or at their arrival
  Column ends_;             // of all the arrivals
  Shelf<kIsWide> waiting_;  // for the next span
  Shelf<kIsWide> met_;
  std::array<Words, ibm::Shoal::kMostFish / kPack + Philox::kPacks> words_;
  std::array<FishLanes::Real, ibm::Shoal::kMostFish / kPack> normals_;
  std::array<FishLanes::Real, ibm::Shoal::kMostFish / kPack> reserves_;
  std::array<Column, 2> cells_;
  Column living_cells_;
};

}  // namespace

template <Backend kBackend>
int entry::live_shoal(const ibm::Course& course, const ibm::Sink& sink) {
  const bool is_wide =
      !course.by_stature_alone || course.catchability_log_sd > 0.0F || course.tag_kept < 1.0F;
  return is_wide ? School<true>(course, sink).live() : School<false>(course, sink).live();
}

template int entry::live_shoal<kThisBackend>(const ibm::Course&, const ibm::Sink&);

}  // namespace gpufish::cpu
