// One fish's life, in stages. `Real` is a double, or a pack with a fish in each lane.
//
// Every draw is keyed on the fish's cohort, number and age, and each use has a word of its own. Two
// designs therefore see the same fish, and a fish caught at low effort is caught at high effort
// too.
#pragma once

#include "models/core/variates.hpp"
#include "models/ibm/world.hpp"
#include "models/resample/fish.hpp"

namespace gpufish::ibm {

inline constexpr int kUntagged = -1;

template <class Real>
struct Fish {
  Real number;
  Real start_length;
  Real stature;
  Real catchability;
  // It dies when its summed hazard passes this exponential draw. That is the same in distribution
  // as a draw against exp(-hazard) in each step.
  Real reserve;
  Real tagged;     // the step, or kUntagged
  Real age_error;  // assigned less true
};

// Packs have an overload of their own.
GPUFISH_HD inline FourWords<double> uniforms(const StreamKey& key, double item,
                                             std::uint32_t step) {
  const auto words = random_words(key, static_cast<std::uint32_t>(item), step);
  FourWords<double> result;
  for (int w = 0; w < 4; ++w) result.word[w] = unit_interval(static_cast<double>(words.word[w]));
  return result;
}

// A shoal in one replicate of a world.
struct Life {
  const World& world;
  Shoal shoal;
  std::uint64_t seed;
  std::uint32_t replicate;

  GPUFISH_HD int step(int age) const { return shoal.recruited + age; }
  GPUFISH_HD int end_age() const {
    return world.steps - shoal.recruited < world.life ? world.steps - shoal.recruited : world.life;
  }
  GPUFISH_HD bool sampled(int age) const { return step(age) >= world.first_sampled; }

  // `turn` is an age or an attempt, below 1024, and `use` is below 4.
  template <class Real>
  GPUFISH_HD FourWords<Real> draw(Purpose purpose, const Real& number, int turn, int use) const {
    const auto cohort = static_cast<std::uint32_t>(world.calendar + shoal.recruited);
    return uniforms(StreamKey{seed, replicate, purpose}, number, cohort << 12 | turn << 2 | use);
  }
};

// Gamma, with a shape of 1 or more.
template <class Real>
GPUFISH_HD Real draw_start_length(const Life& life, const Real& number) {
  const MeanAndSd& law = life.world.start_length;
  if (law.sd == 0.0) return Real(law.mean);
  const double shape = law.mean * law.mean / (law.sd * law.sd);
  Real value(0.0);
  for (int attempt = 0; any(!(value > 0.0)); ++attempt) {
    const auto u = life.draw(Purpose::kFish, number, attempt, 1);
    value = select(value > 0.0, value,
                   gamma_attempt(shape, normal_from(u.word[0], u.word[1]), u.word[2]));
  }
  return value * (law.mean / shape);
}

template <class Real>
GPUFISH_HD Fish<Real> recruit(const Life& life, const Real& number) {
  const World& world = life.world;
  const auto stature_from = [&](const FourWords<Real>& u) {
    return world.stature.mean + world.stature.sd * normal_from(u.word[0], u.word[1]);
  };
  const auto u = life.draw(Purpose::kFish, number, 0, 0);
  Fish<Real> fish{number,          Real(0.0),  stature_from(u), Real(1.0),
                  -log(u.word[2]), Real(-1.0), Real(0.0)};
  for (int attempt = 1; any(!(fish.stature > 0.0)); ++attempt) {
    fish.stature = select(fish.stature > 0.0, fish.stature,
                          stature_from(life.draw(Purpose::kFish, number, attempt, 0)));
  }
  if (world.start_length.mean > 0.0) fish.start_length = draw_start_length(life, number);
  if (const double sd = world.catchability_log_sd; sd > 0.0) {
    const auto more = life.draw(Purpose::kFish, number, 0, 2);
    fish.catchability = exp(sd * normal_from(more.word[0], more.word[1]) - 0.5 * sd * sd);
  }
  return fish;
}

// For a cohort that was partly tagged before the simulation begins.
GPUFISH_HD inline int earlier_tag(const Life& life, int number) {
  const std::int32_t* bounds = life.world.tag_bounds + life.shoal.tag_bounds;
  int step = life.world.first_sampled - 1;
  if (number >= bounds[step]) return kUntagged;
  while (step > 0 && number < bounds[step - 1]) --step;
  return step;
}

template <class Real>
GPUFISH_HD Real length_at(const World& world, const Fish<Real>& fish, int age) {
  return fish.start_length * world.start_weight[age] + fish.stature * world.stature_weight[age];
}

// Lengths beyond either end count in the end class.
GPUFISH_HD inline int length_class(const World& world, double length) {
  const double place = (length - world.first_edge) / world.class_width;
  if (place < 0.0) return 0;
  return place < world.classes ? static_cast<int>(place) : world.classes - 1;
}

// True where it is caught. It may first have lost its tag since the last step.
template <class Real>
GPUFISH_HD auto meet_gear(const Life& life, int age, const Real& length, Fish<Real>& fish) {
  const World& world = life.world;
  const auto u = life.draw(Purpose::kFishStep, fish.number, age, 0);
  fish.tagged = select(Real(world.tag_loss) > u.word[1], Real(-1.0), fish.tagged);
  const Real chance = fish.catchability * (world.capture[life.step(age)] * world.selectivity[age]);
  if (world.length_scale == 0.0) return chance > u.word[0];
  return chance > u.word[0] * (1.0 + exp((world.length50 - length) * (1.0 / world.length_scale)));
}

template <class Real>
struct Handling {
  Real measured;  // whole mm
  Real for_death;
  Real for_age;
};

template <class Real>
GPUFISH_HD Handling<Real> handle(const Life& life, int age, const Real& number,
                                 const Real& length) {
  const World& world = life.world;
  const auto u = life.draw(Purpose::kFishStep, number, age, 1);
  const Real error = world.measurement_sd > 0.0
                         ? world.measurement_sd * normal_from(u.word[0], u.word[1])
                         : Real(0.0);
  const Real measured = floor(length + error + world.rounding);
  return {select(measured > 1.0, measured, Real(1.0)), u.word[2], u.word[3]};
}

GPUFISH_HD inline int assign_age(const World& world, int age, const Handling<double>& handling) {
  if (world.assigning == Assigning::kTrueAge) return age;
  const int wanted =
      world.assigning == Assigning::kKeyByAge ? age : static_cast<int>(handling.measured);
  const std::uint32_t row = wanted < world.key_rows ? wanted : world.key_rows - 1;
  const auto word = static_cast<std::uint32_t>(handling.for_age * 0x1p32);
  const std::uint32_t mask = (1U << world.key_bits) - 1U;
  return static_cast<int>(
      resample::alias_age(world.key[(row << world.key_bits) + (word & mask)], word, mask));
}

// Tags and counts a caught fish.
template <class Team>
GPUFISH_HD void land(const Team& team, const Life& life, int age, const Handling<double>& handling,
                     Fish<double>& fish, const Sink& sink) {
  const World& world = life.world;
  const int step = life.step(age);
  Tally tally = kRecaptures;
  if (fish.tagged < 0.0)
    tally = handling.measured >= world.smallest_tagged ? kMarks : kReleasedUntagged;
  if (tally == kMarks) {
    fish.tagged = step;
    fish.age_error = assign_age(world, age, handling) - age;
  }
  if (handling.for_death < world.handling_death) fish.reserve = 0.0;

  const auto tagged = static_cast<int>(fish.tagged);
  const int assigned = age + static_cast<int>(fish.age_error);
  const int which = world.by_length() ? length_class(world, handling.measured) : assigned;
  // An assigned age can pass the last age, and is then left out of the tables.
  if (which >= 0 && which < world.classes) {
    team.add(sink.tallies[world.cell(tally, step, which)], 1);
    if (world.by_tag_step && tally == kRecaptures)
      team.add(sink.tallies[world.tag_cell(tagged, step, which)], 1);
  }
  if (sink.events == nullptr) return;
  const int place = team.add(*sink.event_count, 1);
  if (place >= sink.capacity) return;
  sink.events[place] = {life.shoal.recruited,
                        static_cast<int>(fish.number),
                        step,
                        tagged,
                        static_cast<int>(handling.measured),
                        assigned};
}

// True where it lives to the next step.
template <class Real>
GPUFISH_HD auto survive(const Life& life, int age, const Real& length, Fish<Real>& fish) {
  fish.reserve -= life.world.hazard[life.world.life + life.step(age)] / length;
  return fish.reserve > 0.0;
}

// The stages in order, for one fish. Returns the steps that it began alive.
template <class Team>
GPUFISH_HD int live(const Team& team, const Life& life, int number, const Sink& sink) {
  const World& world = life.world;
  Fish<double> fish = recruit<double>(life, number);
  if (life.shoal.tag_bounds >= 0) fish.tagged = earlier_tag(life, number);
  int age = life.shoal.age;
  for (bool alive = true; alive && age < life.end_age(); ++age) {
    const double length = length_at(world, fish, age);
    if (life.sampled(age)) {
      team.add(sink.tallies[world.cell(kAlive, life.step(age),
                                       world.by_length() ? length_class(world, length) : age)],
               1);
      if (meet_gear(life, age, length, fish))
        land(team, life, age, handle(life, age, fish.number, length), fish, sink);
    }
    alive = survive(life, age, length, fish);
  }
  return age - life.shoal.age;
}

// The whole team calls it. Returns the fish-steps lived.
template <class Team>
GPUFISH_HD int live_shoal(const Team& team, const Life& life, const Sink& sink) {
  return team.template sum<int>(
      life.shoal.count, [&](int i) { return live(team, life, life.shoal.first + i, sink); });
}

}  // namespace gpufish::ibm
