// What the fish of a shoal share: their keys, their rules in single precision, and tables by age.
#pragma once

#include "models/core/variates.hpp"
#include "models/ibm/world.hpp"

namespace gpufish::ibm {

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
  GPUFISH_HD int first_sampled_age() const {
    return step(shoal.age) < world.first_sampled ? world.first_sampled - shoal.recruited
                                                 : shoal.age;
  }
  GPUFISH_HD double capture(int age) const {
    return world.capture[step(age)] * world.selectivity[step(age) * world.selectivity_stride + age];
  }
};

// A fish's chances of capture are drawn for this many ages at once, from a multiple of it.
inline constexpr int kSpan = 16;

// What a random block is for. A turn is an attempt at a birth, or an age.
enum class Use { kBirth, kCatchability, kChances, kMeeting, kTag };

class Course {
 public:
  // Of the floats that its tables take.
  GPUFISH_HD static int table_size(const Rules& rules) {
    return padded(rules.life) * (rules.removes ? 5 : 4);
  }

  Course() = default;
  // `life.world` must outlive it, and `fill` be called for each of rows().
  GPUFISH_HD Course(const Life& life, float* tables)
      : world(&life.world),
        shoal(life.shoal),
        first_sampled(life.first_sampled_age()),
        end(life.end_age()),
        by_stature_alone(world->start_length.mean == 0.0),
        stature_mean(single(world->stature.mean)),
        stature_sd(single(world->stature.sd)),
        start_scale(single(world->start_length.mean / start_shape(*world))),
        start_gamma(start_shape(*world)),
        catchability_log_sd(single(world->catchability_log_sd)),
        length50(single(world->length50)),
        length_scale(single(world->length_scale)),
        measurement_sd(single(world->measurement_sd)),
        rounding(single(world->rounding)),
        smallest_tagged(single(world->smallest_tagged)),
        tag_kept(single(1.0 - world->tag_loss)),
        handling_death(single(world->handling_death)),
        first_edge(single(world->first_edge)),
        // It errs upwards, so that a length on an edge is in the class above.
        classes_per_mm(world->class_width > 0.0 ? single((1.0 + 2e-7) / world->class_width) : 0.0F),
        toll(tables),
        stature_weight(toll + rows()),
        capture(stature_weight + rows()),
        start_weight(capture + rows()),
        commonest_stature(start_weight),
        removal(start_weight + rows()),
        seed_(life.seed),
        replicate_(life.replicate) {}

  GPUFISH_HD int rows() const { return padded(world->life); }

  // `sum_tolls` must follow.
  GPUFISH_HD void fill(int age) const {
    const Life life{*world, shoal, seed_, replicate_};
    const bool is_lived = age >= shoal.age && age < end;
    const bool is_sampled = age >= first_sampled && age < end;
    const double hazard = is_lived ? world->hazard[world->life + life.step(age)] : 0.0;
    stature_weight[age] = is_lived ? single(world->stature_weight[age]) : 1.0F;
    toll[age] = by_stature_alone ? single(hazard) / stature_weight[age] : single(hazard);
    capture[age] = is_sampled ? single(life.capture(age)) : 0.0F;
    const double* by_age = has_arrivals() ? world->arrival_stature : world->start_weight;
    start_weight[age] = is_lived ? single(by_age[age]) : 1.0F;
    if (!world->removes) return;
    removal[age] = is_sampled
                       ? single(world->removal[life.step(age) * world->selectivity_stride + age])
                       : 0.0F;
  }
  GPUFISH_HD void sum_tolls() const {
    float sum = 0.0F;
    for (int age = shoal.age; by_stature_alone && age < end; ++age) toll[age] = sum += toll[age];
  }

  GPUFISH_HD bool has_arrivals() const { return shoal.arrivals >= 0; }
  GPUFISH_HD bool draws_start() const { return world->start_length.sd > 0.0; }
  GPUFISH_HD bool kills() const { return world->removes || handling_death > 0.0F; }
  // The place in the shoal of the cohort's first arrival of an age, which may lie outside it.
  GPUFISH_HD int first_arrival(int age) const {
    return world->arrivals[shoal.arrivals + age] - shoal.first;
  }
  // How many of the shoal have begun their lives by the end of this age.
  GPUFISH_HD int begun(int age) const {
    const int next = has_arrivals() ? first_arrival(age + 1) : shoal.count;
    return next < 0 ? 0 : (next < shoal.count ? next : shoal.count);
  }
  // The age at which a fish arrives, if that is from `age` to `last`.
  GPUFISH_HD int arrival_age(int place, int age, int last) const {
    for (int left = last - age + 1; left > 1; left -= left / 2)
      age += first_arrival(age + left / 2) <= place ? left / 2 : 0;
    return age;
  }
  GPUFISH_HD int number_at(int place, int youngest, int oldest) const {
    if (!has_arrivals()) return shoal.first + place;
    const int age = arrival_age(place, youngest, oldest);
    return age * Shoal::kMostArrivals + place - first_arrival(age);
  }
  GPUFISH_HD int first_span() const { return first_sampled / kSpan * kSpan; }

  // A block's stream and step. Its item is the fish's number. `turn` is below 1024.
  GPUFISH_HD StreamKey stream(Use use) const {
    return {seed_, replicate_, use < Use::kChances ? Purpose::kFish : Purpose::kFishStep};
  }
  template <class Int>
  GPUFISH_HD Int step_of(Use use, const Int& turn) const {
    const auto cohort = static_cast<std::uint32_t>(world->calendar + shoal.recruited);
    return turn << 2 |
           static_cast<std::int32_t>(cohort << 12 | static_cast<std::uint32_t>(use) % 4);
  }

  const World* world;
  Shoal shoal;
  int first_sampled;  // this and the next are ages
  int end;
  bool by_stature_alone;  // whether length is in proportion to stature
  float stature_mean;
  float stature_sd;
  float start_scale;
  GammaShape start_gamma{1.0};
  float catchability_log_sd;
  float length50;
  float length_scale;
  float measurement_sd;
  float rounding;
  float smallest_tagged;
  float tag_kept;
  float handling_death;
  float first_edge;
  float classes_per_mm;
  // By age.
  float* toll;  // the hazard of 1 mm; or by stature alone, that of a stature of 1, summed so far
  float* stature_weight;
  float* capture;
  float* start_weight;
  float* commonest_stature;  // of arrivals, in the place of the start weights that they lack
  float* removal;

 private:
  GPUFISH_HD static float single(double x) { return static_cast<float>(x); }
  GPUFISH_HD static int padded(int ages) { return (ages + kSpan - 1) / kSpan * kSpan; }
  GPUFISH_HD static double start_shape(const Rules& rules) {
    const MeanAndSd& start = rules.start_length;
    return start.sd > 0.0 ? start.mean * start.mean / (start.sd * start.sd) : 1.0;
  }

  std::uint64_t seed_;
  std::uint32_t replicate_;
};

}  // namespace gpufish::ibm
