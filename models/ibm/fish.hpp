// One fish's life, from event to event. Its birth fixes its lifespan. For each span of ages it then
// draws those at which it meets the gear, and only at those is it followed.
//
// Every draw is keyed on the fish's cohort, number and age, and each use has a word of its own. Two
// designs therefore see the same fish, and a fish caught at low effort is caught at high effort
// too. The stages take their commonest draws as arguments, so that SIMD code can make them in bulk.
#pragma once

#include "models/ibm/course.hpp"
#include "models/ibm/lanes.hpp"
#include "models/resample/fish.hpp"

namespace gpufish::ibm {

inline constexpr int kUntagged = -1;

template <class Lanes>
struct Fish {
  typename Lanes::Int number;
  typename Lanes::Real start_length;
  typename Lanes::Real stature;
  typename Lanes::Real catchability;
  typename Lanes::Int end;        // the first age at which it is dead, or no longer followed
  typename Lanes::Int tagged;     // the step, or kUntagged
  typename Lanes::Int age_error;  // assigned less true; or its length class at tagging
  typename Lanes::Int seen;       // the last age at which it is known whether it had its tag
  // Bit 8b + j is set if it has still to meet the gear at place 4b + j of the span. If bit
  // 8b + j + 4 is not set too, its draw was a tie.
  typename Lanes::Word meetings;
};

// What comes of a meeting with the gear.
template <class Lanes>
struct Landing {
  typename Lanes::Int age;
  typename Lanes::Int caught;  // this and the next are 0 or 1
  typename Lanes::Int died;
  typename Lanes::Int measured;  // in whole mm
  typename Lanes::Int assigned;
  typename Lanes::Int cells[2];  // the tallies that it counts in, or -1
};

// Those from `first` to before `end`, among which are the ages of all the lanes that matter.
struct Ages {
  int first;
  int end;
};

template <class Lanes>
class Stages {
  using Real = typename Lanes::Real;
  using Int = typename Lanes::Int;
  using Word = typename Lanes::Word;
  using Maths = Floats<Lanes>;

 public:
  GPUFISH_HD explicit Stages(const Course& course) : course_(course) {}

  GPUFISH_HD FourWords<Word> draw(Use use, const Fish<Lanes>& fish, const Int& turn) const {
    return Lanes::draw(course_.stream(use), fish.number, course_.step_of(use, turn));
  }

  GPUFISH_HD Int first_age(const Fish<Lanes>& fish) const {
    return course_.has_arrivals() ? fish.number >> Shoal::kArrivalBits : Int{} + course_.shoal.age;
  }

  // A fish dies when its summed hazard passes this draw, which is the same in distribution as a
  // draw against exp(-hazard) in each step.
  GPUFISH_HD Real exponential(const FourWords<Word>& birth) const {
    return -Maths::log(course_.shoal.least_luck +
                       course_.shoal.luck_range * Maths::uniform(birth.word[1]));
  }

  // One attempt at a fish that has only its number. The normal is that of the first word. Returns
  // its reserve against hazards, which is not above 0 if it is refused.
  GPUFISH_HD Real try_birth(const FourWords<Word>& words, const Real& normal,
                            const Real& exponential, Ages firsts, Fish<Lanes>& fish) const {
    if (!course_.by_stature_alone) {
      fish.stature = course_.stature_mean + course_.stature_sd * normal;
      fish.start_length = try_start_length(words);
      return fish.stature > 0.0F && fish.start_length > 0.0F ? exponential : 0.0F;
    }
    // Of those that live to an arrival's age, a stature s has done so with the chance exp(-H / s).
    // A normal about the commonest stature bounds their density, and what an exponential draw has
    // left after that test is again exponential. The reserve is held times the stature.
    const Real mode = course_.has_arrivals()
                          ? by_age(course_.commonest_stature, first_age(fish), firsts)
                          : Real{} + course_.stature_mean;
    fish.stature = mode + course_.stature_sd * normal;
    const Real reserve =
        exponential * fish.stature - (mode - course_.stature_mean) * (normal * normal);
    return fish.stature > 0.0F ? reserve : 0.0F;
  }

  GPUFISH_HD void set_lifespan(Real reserve, Ages firsts, Fish<Lanes>& fish) const {
    constexpr int kAgesAtOnce = 8;
    const Int first = first_age(fish);
    const int from = firsts.first;
    if (course_.has_arrivals()) {
      const Ages before{from > 0 ? from - 1 : 0, firsts.end};
      reserve +=
          first > course_.shoal.age ? by_age(course_.toll, larger(first - 1, 0), before) : 0.0F;
    }
    Int end = Int{} + (from + 1);
    if constexpr (std::is_same_v<Int, std::int32_t>) {
      // With no other lanes to keep in step with, a fish can find its place among the sums.
      for (int left = course_.by_stature_alone ? course_.end - end : 0; left > 1; left -= left / 2)
        end += reserve > course_.toll[end + left / 2 - 1] ? left / 2 : 0;
      if (course_.by_stature_alone) {
        fish.end = end < course_.end && reserve > course_.toll[end - 1] ? end + 1 : end;
        return;
      }
    }
    for (int age = from; age + 1 < course_.end && Lanes::any(end > age);) {
      const int stop = age + kAgesAtOnce < course_.end ? age + kAgesAtOnce : course_.end - 1;
      if (course_.by_stature_alone && stop == age + kAgesAtOnce) {
        GPUFISH_UNROLL
        for (int k = 0; k < kAgesAtOnce; ++k) end = reserve > course_.toll[age + k] ? end + 1 : end;
        age = stop;
      }
      if (course_.by_stature_alone) {
        for (; age < stop; ++age) end = reserve > course_.toll[age] ? end + 1 : end;
      }
      for (; age < stop; ++age) {
        reserve -= course_.toll[age] / length_at(age, fish);
        end = reserve > 0.0F ? end + 1 : end;
      }
    }
    fish.end = end > first ? end : first + 1;
  }

  // For those that live until the sampling begins.
  GPUFISH_HD void begin_sampling(Fish<Lanes>& fish) const {
    fish.tagged = Int{} + kUntagged;
    fish.age_error = Int{};
    fish.seen = Int{} + (course_.first_sampled - 1);
    if (course_.shoal.tag_bounds >= 0) {
      fish.tagged = Lanes::each(
          fish.end > 0, [&](int number) { return earlier_tag(number); }, fish.number);
    }
    const float sd = course_.catchability_log_sd;
    fish.catchability = Real{} + 1.0F;
    if (sd > 0.0F) {
      const Real normal = Maths::normal(draw(Use::kCatchability, fish, Int{}).word[0]);
      fish.catchability = Maths::exp(sd * normal - 0.5F * sd * sd);
    }
  }

  // Each age takes seven random bits, in a byte of its own. Word j has the places j, 4 + j, 8 + j
  // and 12 + j, and its bytes are compared with these.
  GPUFISH_HD FourWords<Word> thresholds(int span, const Real& catchability) const {
    FourWords<Word> all{};
    GPUFISH_UNROLL
    for (int place = 0; place < kSpan; ++place) {
      const Int levels = whole_levels(course_.capture[span + place] * catchability * kLevels);
      all.word[place % 4] |= same_bits<Word>(levels) << (place / 4 * 8);
    }
    return all;
  }

  GPUFISH_HD void plan_meetings(int span, const FourWords<Word>& thresholds,
                                const FourWords<Word>& words, Fish<Lanes>& fish) const {
    constexpr std::uint32_t kTops = 0x80808080U;
    Word meetings{};
    GPUFISH_UNROLL
    for (int j = 0; j < 4; ++j) {
      const Word margins = (thresholds.word[j] | kTops) - (words.word[j] & ~kTops);
      meetings |= (margins & kTops) >> (7 - j) | ((margins - 0x01010101U) & kTops) >> (3 - j);
    }
    // An arrival has already met it at its first age.
    const Int first =
        larger(first_age(fish) + int{course_.has_arrivals()}, course_.first_sampled) - span;
    fish.meetings = meetings & (places_below(fish.end - span) & ~places_below(first)) * 17U;
  }

  GPUFISH_HD static Int next_meeting(int span, const Word& meetings) {
    const Int bit = (same_bits<Int>(Lanes::real(same_bits<Int>(lowest(meetings)))) >> 23) - 127;
    return span + ((bit >> 1 & 12) | (bit & 3));
  }

  // `words` are those of the meeting's age. They settle a tie, the gear's selectivity, the error
  // of measuring, whose normal is given, and death.
  GPUFISH_HD Landing<Lanes> meet(int span, const FourWords<Word>& words, const Real& normal,
                                 Fish<Lanes>& fish) const {
    const Int age = next_meeting(span, fish.meetings);
    const Ages ages{span, span + kSpan};
    const Word bit = lowest(fish.meetings);
    const Real levels = by_age(course_.capture, age, ages) * fish.catchability * kLevels;
    const auto caught = (fish.meetings & bit << 4) != 0U ||
                        Maths::uniform(words.word[0]) < levels - Lanes::real(whole_levels(levels));
    fish.meetings &= ~(bit * 17U);
    return land(caught, age, ages, words, normal, fish);
  }

  // An arrival is certainly caught at its first age. The words of its birth have two to spare for
  // that, since in its world neither a start length nor the gear's selectivity takes any.
  template <class Mask>
  GPUFISH_HD Landing<Lanes> arrive(const Mask& is_born, Ages firsts, const FourWords<Word>& words,
                                   const Real& normal, Fish<Lanes>& fish) const {
    begin_sampling(fish);
    return land(is_born, first_age(fish), firsts, words, normal, fish);
  }

  template <class Mask>
  GPUFISH_HD Landing<Lanes> land(Mask caught, const Int& age, Ages ages,
                                 const FourWords<Word>& words, const Real& normal,
                                 Fish<Lanes>& fish) const {
    const auto at_age = [&](const float* table) { return by_age(table, age, ages); };
    Real length = fish.stature * at_age(course_.stature_weight);
    if (!course_.by_stature_alone) length += fish.start_length * at_age(course_.start_weight);
    if (course_.length_scale > 0.0F) {
      const Real u = Maths::uniform(words.word[1]);
      caught =
          caught && length > course_.length50 + course_.length_scale * Maths::log(u / (1.0F - u));
    }
    if (course_.measurement_sd > 0.0F) length += course_.measurement_sd * normal;
    Landing<Lanes> landing{age,   caught ? Int{} + 1 : Int{},
                           Int{}, larger(Lanes::whole(length + course_.rounding), 1),
                           Int{}, {}};
    tag(fish, landing);
    if (!course_.kills()) return landing;

    Real death = Real{} + course_.handling_death;
    if (course_.world->removes) death = fish.tagged >= 0 ? at_age(course_.removal) : death;
    const auto dies = caught && Maths::uniform(words.word[3]) < death;
    landing.died = dies ? Int{} + 1 : Int{};
    fish.end = dies ? age + 1 : fish.end;
    fish.meetings = dies ? Word{} : fish.meetings;
    return landing;
  }

  // The tally that it is in while it lives.
  GPUFISH_HD Int living_cell(int age, const Fish<Lanes>& fish) const {
    const int first = course_.world->cell(kAlive, course_.shoal.recruited + age, 0);
    return course_.world->by_length ? first + length_class(length_at(age, fish))
                                    : Int{} + (first + age);
  }

  // pick(x) is one lane of x.
  template <class Pick>
  GPUFISH_HD Event event(const Fish<Lanes>& fish, const Landing<Lanes>& landing,
                         const Pick& pick) const {
    const int recruited = course_.shoal.recruited;
    return {recruited,         pick(fish.number),      recruited + pick(landing.age),
            pick(fish.tagged), pick(landing.measured), pick(landing.assigned),
            pick(landing.died)};
  }

 private:
  static constexpr float kLevels = 128.0F;

  GPUFISH_HD static Int larger(const Int& x, int least) { return x > least ? x : least; }
  GPUFISH_HD static Int smaller(const Int& x, int most) { return x < most ? x : most; }
  GPUFISH_HD static Word lowest(const Word& bits) { return bits & (0U - bits); }
  GPUFISH_HD static Int whole_levels(const Real& levels) {
    return Lanes::whole(levels < kLevels - 1.0F ? levels : kLevels - 1.0F);
  }
  // The first bits of Fish::meetings for those places. Times 17, they have the second bits too.
  GPUFISH_HD static Word places_below(const Int& end) {
    const Int place = larger(end, 0) & (kSpan - 1);
    const Word below = same_bits<Word>((1 << ((place & 12) << 1 | (place & 3))) - 1);
    return (end < kSpan ? below : ~Word{}) & 0x0f0f0f0fU;
  }

  GPUFISH_HD static Real by_age(const float* table, const Int& age, Ages ages) {
    return Lanes::look_up(table, age, ages.first, ages.end);
  }

  GPUFISH_HD Real length_at(int age, const Fish<Lanes>& fish) const {
    const Real grown = fish.stature * course_.stature_weight[age];
    return course_.by_stature_alone ? grown : grown + fish.start_length * course_.start_weight[age];
  }

  // Lengths beyond either end count in the end class.
  GPUFISH_HD Int length_class(const Real& length) const {
    const Real place = (length - course_.first_edge) * course_.classes_per_mm;
    const auto last = static_cast<float>(course_.world->classes - 1);
    return larger(Lanes::whole(place < last ? place : last), 0);
  }

  GPUFISH_HD Real try_start_length(const FourWords<Word>& words) const {
    using Number = typename Lanes::Number;
    if (!course_.draws_start()) return Real{} + course_.start_scale;
    const Number gamma = gamma_attempt(
        course_.start_gamma, same_bits<Number>(Maths::normal(words.word[2])),
        same_bits<Number>(Maths::uniform(words.word[3])),
        [](const Number& x) { return same_bits<Number>(Maths::log(same_bits<Real>(x))); });
    return same_bits<Real>(gamma) * course_.start_scale;
  }

  // For a cohort that was partly tagged before the simulation begins.
  GPUFISH_HD int earlier_tag(int number) const {
    const std::int32_t* bounds = course_.world->tag_bounds + course_.shoal.tag_bounds;
    int step = course_.world->first_sampled - 1;
    if (number >= bounds[step]) return kUntagged;
    while (step > 0 && number < bounds[step - 1]) --step;
    return step;
  }

  GPUFISH_HD int age_by_key(int wanted, std::uint32_t word) const {
    const World& world = *course_.world;
    const std::uint32_t row = wanted < world.key_rows ? wanted : world.key_rows - 1;
    const std::uint32_t mask = (1U << world.key_bits) - 1U;
    return static_cast<int>(
        resample::alias_age(world.key[(row << world.key_bits) + (word & mask)], word, mask));
  }

  // Tags those that are caught, and finds their tallies.
  GPUFISH_HD void tag(Fish<Lanes>& fish, Landing<Lanes>& landing) const {
    const World& world = *course_.world;
    const bool keeps_class = world.assigning == Assigning::kLengthClass;
    const bool has_key = !keeps_class && world.assigning != Assigning::kTrueAge;
    const Int age = landing.age;
    const Int step = course_.shoal.recruited + age;
    FourWords<Word> words{};
    if (has_key || course_.tag_kept < 1.0F) words = draw(Use::kTag, fish, age);
    if (course_.tag_kept < 1.0F) {
      const float log_kept = Floats<OneLane>::log(course_.tag_kept + 1e-30F);
      const Real chance = Maths::log(Maths::uniform(words.word[0]));
      fish.tagged = chance < log_kept * Lanes::real(age - fish.seen) ? fish.tagged : kUntagged;
      fish.seen = age;
    }
    const Real measured = Lanes::real(landing.measured);
    const Int size = length_class(measured);
    const auto again = fish.tagged >= 0;
    const auto marks = landing.caught > 0 && !again && measured >= course_.smallest_tagged;
    Int error = keeps_class ? size : Int{};
    if (has_key) {
      const Int wanted = world.assigning == Assigning::kKeyByAge ? age : landing.measured;
      const auto by_key = [&](int row, std::uint32_t word) { return age_by_key(row, word); };
      error = Lanes::each(marks, by_key, wanted, words.word[1]) - age;
    }
    fish.tagged = marks ? step : fish.tagged;
    fish.age_error = marks ? error : fish.age_error;

    landing.assigned = keeps_class ? fish.age_error : age + fish.age_error;
    const Int which = world.by_length ? size : landing.assigned;
    // An assigned age can pass the last age, and is then left out of the tables.
    const auto counts = landing.caught > 0 && which >= 0 && which < world.classes;
    const Int first = marks ? Int{} + int{kMarks} : Int{} + int{kReleasedUntagged};
    const Int tally = again ? int{kRecaptures} : first;
    landing.cells[0] = counts ? world.cell(tally, step, which) : -1;
    landing.cells[1] = Int{} - 1;
    if (world.by_tag_step)
      landing.cells[1] = counts && again ? world.tag_cell(fish.tagged, step, which) : -1;
  }

  const Course& course_;
};

// One fish is tried until it is not refused. If it is an arrival, it calls landed(fish, landing).
template <class Landed>
GPUFISH_HD Fish<OneLane> born(const Course& course, int number, const Landed& landed) {
  const Stages<OneLane> stages(course);
  Fish<OneLane> fish{};
  fish.number = number;
  const Ages first{stages.first_age(fish), stages.first_age(fish) + 1};
  FourWords<std::uint32_t> words{};
  float reserve = 0.0F;
  for (int attempt = 0; !(reserve > 0.0F); ++attempt) {
    words = stages.draw(Use::kBirth, fish, attempt);
    reserve = stages.try_birth(words, Floats<OneLane>::normal(words.word[0]),
                               stages.exponential(words), first, fish);
  }
  stages.set_lifespan(reserve, first, fish);
  if (course.has_arrivals()) {
    const bool errs = course.measurement_sd > 0.0F;
    landed(fish, stages.arrive(true, first, words,
                               errs ? Floats<OneLane>::normal(words.word[2]) : 0.0F, fish));
  }
  return fish;
}

GPUFISH_HD inline Landing<OneLane> meet_next(const Course& course, int span, Fish<OneLane>& fish) {
  const Stages<OneLane> stages(course);
  const auto words =
      stages.draw(Use::kMeeting, fish, Stages<OneLane>::next_meeting(span, fish.meetings));
  const bool errs = course.measurement_sd > 0.0F;
  return stages.meet(span, words, errs ? Floats<OneLane>::normal(words.word[2]) : 0.0F, fish);
}

// The stages in order, for one fish. Returns the steps that it began alive.
inline int live(const Course& course, int number, const Sink& sink) {
  const Stages<OneLane> stages(course);
  const auto landed = [&](const Fish<OneLane>& own, const Landing<OneLane>& landing) {
    for (const int cell : landing.cells) {
      if (cell >= 0) ++sink.tallies[cell];
    }
    if (landing.caught > 0 && sink.events != nullptr)
      sink.events[(*sink.event_count)++] = stages.event(own, landing, [](int x) { return x; });
  };
  Fish<OneLane> fish = born(course, number, landed);
  if (!course.has_arrivals()) stages.begin_sampling(fish);
  for (int span = course.first_span(); span < fish.end; span += kSpan) {
    stages.plan_meetings(span, stages.thresholds(span, fish.catchability),
                         stages.draw(Use::kChances, fish, span), fish);
    while (fish.meetings != 0) landed(fish, meet_next(course, span, fish));
  }
  for (int age = stages.first_age(fish); age < fish.end; ++age) {
    if (age >= course.first_sampled) ++sink.tallies[stages.living_cell(age, fish)];
  }
  return fish.end - stages.first_age(fish);
}

}  // namespace gpufish::ibm
