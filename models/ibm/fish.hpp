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
  // as a draw against exp(-hazard) in each step. Where length is in proportion to stature, the
  // draw is held times the stature, which spares a division in each step.
  Real reserve;
  Real tagged;     // the step, or kUntagged
  Real age_error;  // assigned less true; or its length class at tagging
};

// Which four uniform draws, for whichever fish.
struct DrawKey {
  StreamKey stream;
  std::uint32_t step;
};

GPUFISH_HD inline FourWords<double> uniforms(const DrawKey& key, double number) {
  const auto words = random_words(key.stream, static_cast<std::uint32_t>(number), key.step);
  FourWords<double> result;
  for (int w = 0; w < 4; ++w) result.word[w] = unit_interval(static_cast<double>(words.word[w]));
  return result;
}

// What all the fish of a shoal share in one step.
struct Passage {
  double start_weight;
  double stature_weight;
  double hazard;
  bool by_stature_alone;
  double capture;
  double tag_loss;
  double length50;
  double length_scale;
};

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

  GPUFISH_HD bool has_arrivals() const { return shoal.arrivals >= 0; }
  // The place in the shoal of the cohort's first arrival of an age, which may lie outside it.
  GPUFISH_HD int first_arrival(int age) const {
    return world.arrivals[shoal.arrivals + age] - shoal.first;
  }
  // How many of the shoal have begun their lives by the end of this age.
  GPUFISH_HD int begun(int age) const {
    const int end = has_arrivals() ? first_arrival(age + 1) : shoal.count;
    return end < 0 ? 0 : (end < shoal.count ? end : shoal.count);
  }
  GPUFISH_HD int number_at(int place) const {
    if (!has_arrivals()) return shoal.first + place;
    int age = 0;
    for (int step = 128; step > 0; step /= 2)
      age += age + step < world.life && first_arrival(age + step) <= place ? step : 0;
    return age * Shoal::kMostArrivals + place - first_arrival(age);
  }

  GPUFISH_HD Passage passage(int age) const {
    return {world.start_weight[age],
            world.stature_weight[age],
            world.hazard[world.life + step(age)],
            world.start_length.mean == 0.0,
            sampled(age) ? world.capture[step(age)] *
                               world.selectivity[step(age) * world.selectivity_stride + age]
                         : 0.0,
            world.tag_loss,
            world.length50,
            world.length_scale};
  }

  // The stages take their draws as arguments, so that SIMD code can make them in bulk.
  GPUFISH_HD DrawKey birth(int attempt) const { return key(Purpose::kFish, attempt, 0); }
  GPUFISH_HD DrawKey catchability() const { return key(Purpose::kFish, 0, 1); }
  GPUFISH_HD DrawKey gear(int age) const { return key(Purpose::kFishStep, age, 0); }

  // `turn` is below 1024, and `use` below 4.
  GPUFISH_HD DrawKey key(Purpose purpose, int turn, int use) const {
    const auto cohort = static_cast<std::uint32_t>(world.calendar + shoal.recruited);
    return {{seed, replicate, purpose}, cohort << 12 | turn << 2 | use};
  }
};

// The four words of a birth give, in order, a normal for the stature, the reserve, and a normal and
// a uniform for the start length. A length at or below 0 is refused, and drawn again.
class Nursery {
 public:
  GPUFISH_HD explicit Nursery(const Rules& rules)
      : stature_(rules.stature),
        start_(rules.start_length),
        log_sd_(rules.catchability_log_sd),
        shape_(draws_start() ? start_.mean * start_.mean / (start_.sd * start_.sd) : 1.0),
        gamma_(shape_),
        scale_(start_.mean / shape_) {}

  GPUFISH_HD bool draws_start() const { return start_.sd > 0.0; }
  GPUFISH_HD bool draws_catchability() const { return log_sd_ > 0.0; }

  template <class Real>
  GPUFISH_HD Real stature(const Real& normal) const {
    return stature_.mean + stature_.sd * normal;
  }
  template <class Real>
  GPUFISH_HD Real start_length(const Real& normal, const Real& uniform) const {
    return gamma_attempt(gamma_, normal, uniform) * scale_;
  }
  template <class Real>
  GPUFISH_HD Real reserve(const Real& log_uniform, const Real& stature) const {
    return start_.mean == 0.0 ? -log_uniform * stature : -log_uniform;
  }
  template <class Real>
  GPUFISH_HD Real catchability(const Real& normal) const {
    return exp(log_sd_ * normal - 0.5 * log_sd_ * log_sd_);
  }

 private:
  MeanAndSd stature_;
  MeanAndSd start_;
  double log_sd_;
  double shape_;
  GammaShape gamma_;
  double scale_;
};

// One try at a fish that has lived to some age, at which the commonest stature is `mode`. Those of
// stature s have survived with the chance exp(-H / s). A normal about the mode bounds their
// density, and what an exponential draw has left after that test is again exponential, and so is
// the reserve. The try fails where the stature or the reserve is not above 0.
template <class Real>
GPUFISH_HD void try_survivor(const MeanAndSd& stature, const Real& mode, const Real& normal,
                             const Real& log_uniform, Fish<Real>& fish) {
  fish.stature = mode + stature.sd * normal;
  fish.reserve = -log_uniform * fish.stature - (mode - stature.mean) * (normal * normal);
}

GPUFISH_HD inline Fish<double> arrival(const Life& life, double number) {
  Fish<double> fish{number, 0.0, 0.0, 1.0, 0.0, kUntagged, 0.0};
  const double mode = life.world.arrival_stature[static_cast<int>(number) / Shoal::kMostArrivals];
  for (int attempt = 0; !(fish.stature > 0.0 && fish.reserve > 0.0); ++attempt) {
    const FourWords<double> u = uniforms(life.birth(attempt), number);
    try_survivor(life.world.stature, mode, normal_from(u.word[0]), log(u.word[1]), fish);
  }
  return fish;
}

GPUFISH_HD inline Fish<double> recruit(const Life& life, const Nursery& nursery, double number) {
  if (life.has_arrivals()) return arrival(life, number);
  Fish<double> fish{.number = number,
                    .start_length = nursery.draws_start() ? 0.0 : life.world.start_length.mean,
                    .stature = 0.0,
                    .catchability = 1.0,
                    .reserve = 0.0,
                    .tagged = kUntagged,
                    .age_error = 0.0};
  const auto lacks_start = [&] { return nursery.draws_start() && fish.start_length <= 0.0; };
  double log_uniform = 0.0;
  for (int attempt = 0; fish.stature <= 0.0 || lacks_start(); ++attempt) {
    const FourWords<double> u = uniforms(life.birth(attempt), number);
    if (attempt == 0) log_uniform = log(u.word[1]);
    if (fish.stature <= 0.0) fish.stature = nursery.stature(normal_from(u.word[0]));
    if (lacks_start()) fish.start_length = nursery.start_length(normal_from(u.word[2]), u.word[3]);
  }
  fish.reserve = nursery.reserve(log_uniform, fish.stature);
  if (nursery.draws_catchability())
    fish.catchability =
        nursery.catchability(normal_from(uniforms(life.catchability(), number).word[0]));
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
GPUFISH_HD Real length_at(const Passage& passage, const Fish<Real>& fish) {
  return fish.start_length * passage.start_weight + fish.stature * passage.stature_weight;
}

// Capture takes word 0 of a step, tag loss word 1, measuring word 2, and `land` word 3.
template <class Real>
GPUFISH_HD auto loses_tag(const Passage& passage, const Real& uniform) {
  return Real(passage.tag_loss) > uniform;
}

// Its chance of meeting the gear.
template <class Real>
GPUFISH_HD Real gear_chance(const Passage& passage, const Fish<Real>& fish) {
  return fish.catchability * passage.capture;
}

// True where it is caught by a gear that lets small fish through.
template <class Real>
GPUFISH_HD auto is_held(const Passage& passage, const Real& length, const Real& chance,
                        const Real& uniform) {
  return chance > uniform * (1.0 + exp((passage.length50 - length) * (1.0 / passage.length_scale)));
}

// In whole mm.
template <class Real>
GPUFISH_HD Real measure(const World& world, const Real& length, const Real& normal) {
  const Real measured = floor(length + world.measurement_sd * normal + world.rounding);
  return select(measured > 1.0, measured, Real(1.0));
}

GPUFISH_HD inline int assign_age(const World& world, int age, double measured, double uniform) {
  if (world.assigning == Assigning::kTrueAge) return age;
  const int wanted = world.assigning == Assigning::kKeyByAge ? age : static_cast<int>(measured);
  const std::uint32_t row = wanted < world.key_rows ? wanted : world.key_rows - 1;
  const auto word = static_cast<std::uint32_t>(uniform * (0x1p32 - 1.0));
  const std::uint32_t mask = (1U << world.key_bits) - 1U;
  return static_cast<int>(
      resample::alias_age(world.key[(row << world.key_bits) + (word & mask)], word, mask));
}

GPUFISH_HD inline bool is_caught(const Passage& passage, const Fish<double>& fish, double uniform) {
  const double chance = gear_chance(passage, fish);
  return passage.length_scale > 0.0 ? is_held(passage, length_at(passage, fish), chance, uniform)
                                    : chance > uniform;
}

// Tags a caught fish, and calls count(cell) for each tally that it is in.
template <class Team, class Count>
GPUFISH_HD void land(const Team& team, const Life& life, int age, double measured, double uniform,
                     Fish<double>& fish, const Sink& sink, const Count& count) {
  const World& world = life.world;
  const int step = life.step(age);
  // Whichever side of the chance of death the draw falls, it is uniform there, and serves for
  // ageing.
  double death = world.handling_death;
  if (world.removes && (fish.tagged >= 0.0 || measured >= world.smallest_tagged))
    death = world.removal[step * world.selectivity_stride + age];
  const bool dies = uniform < death;
  const bool keeps_class = world.assigning == Assigning::kLengthClass;
  Tally tally = kRecaptures;
  if (fish.tagged < 0.0) tally = measured >= world.smallest_tagged ? kMarks : kReleasedUntagged;
  if (tally == kMarks) {
    fish.tagged = step;
    fish.age_error = keeps_class
                         ? world.length_class(measured)
                         : assign_age(world, age, measured,
                                      dies ? uniform / death : (uniform - death) / (1.0 - death)) -
                               age;
  }
  if (dies) fish.reserve = 0.0;

  const auto tagged = static_cast<int>(fish.tagged);
  const int assigned = (keeps_class ? 0 : age) + static_cast<int>(fish.age_error);
  const int which = world.by_length ? world.length_class(measured) : assigned;
  // An assigned age can pass the last age, and is then left out of the tables.
  if (which >= 0 && which < world.classes) {
    count(world.cell(tally, step, which));
    if (world.by_tag_step && tally == kRecaptures) count(world.tag_cell(tagged, step, which));
  }
  if (sink.events == nullptr) return;
  const int place = team.add(*sink.event_count, 1);
  if (place >= sink.capacity) return;
  sink.events[place] = {life.shoal.recruited,
                        static_cast<int>(fish.number),
                        step,
                        tagged,
                        static_cast<int>(measured),
                        assigned,
                        dies ? 1 : 0};
}

// `u` are the step's draws.
template <class Team, class Count>
GPUFISH_HD void measure_and_land(const Team& team, const Life& life, int age,
                                 const Passage& passage, const FourWords<double>& u,
                                 Fish<double>& fish, const Sink& sink, const Count& count) {
  const double error = life.world.measurement_sd > 0.0 ? normal_from(u.word[2]) : 0.0;
  land(team, life, age, measure(life.world, length_at(passage, fish), error), u.word[3], fish, sink,
       count);
}

// True where it lives to the next step.
template <class Real>
GPUFISH_HD auto survive(const Passage& passage, Fish<Real>& fish) {
  fish.reserve -= passage.by_stature_alone ? Real(passage.hazard / passage.stature_weight)
                                           : passage.hazard / length_at(passage, fish);
  return fish.reserve > 0.0;
}

// The stages in order, for one fish. Returns the steps that it began alive.
template <class Team>
GPUFISH_HD int live(const Team& team, const Life& life, const Nursery& nursery, int number,
                    const Sink& sink) {
  const World& world = life.world;
  Fish<double> fish = recruit(life, nursery, number);
  if (life.shoal.tag_bounds >= 0) fish.tagged = earlier_tag(life, number);
  const int first_age = life.has_arrivals() ? number / Shoal::kMostArrivals : life.shoal.age;
  int age = first_age;
  for (bool alive = true; alive && age < life.end_age(); ++age) {
    const Passage passage = life.passage(age);
    if (life.sampled(age)) {
      const double length = length_at(passage, fish);
      team.add(sink.tallies[world.cell(kAlive, life.step(age),
                                       world.by_length ? world.length_class(length) : age)],
               1);
      const FourWords<double> u = uniforms(life.gear(age), number);
      if (loses_tag(passage, u.word[1])) fish.tagged = kUntagged;
      if ((life.has_arrivals() && age == first_age) || is_caught(passage, fish, u.word[0])) {
        measure_and_land(team, life, age, passage, u, fish, sink,
                         [&](int cell) { team.add(sink.tallies[cell], 1); });
      }
    }
    alive = survive(passage, fish);
  }
  return age - first_age;
}

// The whole team calls it. Returns the fish-steps lived.
template <class Team>
GPUFISH_HD int live_shoal(const Team& team, const Life& life, const Sink& sink) {
  const Nursery nursery(life.world);
  return team.template sum<int>(
      life.shoal.count, [&](int i) { return live(team, life, nursery, life.number_at(i), sink); });
}

}  // namespace gpufish::ibm
