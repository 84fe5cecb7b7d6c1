// The shape of a sablefish model, and where its constants, parameters, data and outputs lie.
// Numbers are thousands of fish and weights kg, so biomass is in tonnes. Sex 0 is female.
#pragma once

#include "models/at_age/composition.hpp"
#include "models/core/framed.hpp"

namespace gpufish::sablefish {

enum Leading { kMuR, kMu1, kMuF, kLqFishery, kLq1, kLq2, kLeading };
enum Series { kMrFishery, kMrSurvey, kCpue1, kCpue2, kCpueFishery, kSeries };
enum Fleet { kFishery, kSurvey, kFleets };

// The first two groups have a part for each sex, and the ages one for each fleet and sex.
enum Part {
  kNllCatch = 0,
  kNllSeries = 2,
  kNllAges = kNllSeries + int{kSeries},
  kPenRec = kNllAges + 2 * int{kFleets},
  kPenInit,
  kPenMuR,
  kPenMu1,
  kPenSpr,
  kParts
};

enum SampleField { kOfFleet, kOfSex, kOfYear, kSampleSize, kSampleFields };
enum Single { kAbc, kOfl, kF50, kB40, kSingles };

// Rates of fishing that leave 30%, 35%, ... 70% of the unfished spawners per recruit.
inline constexpr int kLevels = 9;
GPUFISH_HD inline int level_of(int percent) { return (percent - 30) / 5; }
GPUFISH_HD inline double share_at(int level) { return 0.3 + 0.05 * level; }

inline constexpr double kTiny = 1e-6;

struct Structure : Frame {
  int sexes = 0;
  int ages = 0;
  int first_age = 0;
  int years = 0;
  bool as_published = false;
  double spawning_time = 0.0;
  double sigma_catch = 0.0;
  double sigma_r = 0.0;
  double sigma_1 = 0.0;
  double mortality[2] = {};
  double steepness[2] = {};  // of selectivity

  // Constants, most by sex and age.
  Slice survey_selectivity;
  Slice fishery_weight;
  Slice survey_weight;
  Slice fecundity;  // [age]
  Slice ageing;
  Slice series_weight;   // [series][sex][age] on a fish, or on a fish that the fishery selects
  Slice observation_of;  // [series][year], or -1
  Slice variance;        // [observation], as the likelihood takes it
  Slice log_sd;          // [observation]
  Slice sample_of;       // [fleet][sex][year], or -1
  Slice sample_table;
  // Parameters, after the leading ones.
  Slice init_dev;
  Slice rec_dev;
  Slice f_dev;  // [sex][year]
  Slice ln_a50;
  Slice f_spr;  // only as published; otherwise they are solved for
  // Data.
  Slice catches;  // [sex][year]
  Slice observed;
  Slice compositions;
  // Outputs.
  Slice singles;
  Slice f_spr_out;
  Slice abundance_out;
  Slice biomass_out;
  Slice spawning_out;
  Slice recruits_out;
  Slice f_out;            // [sex][year]
  Slice selectivity_out;  // [sex][age]
  Slice predicted_out;    // [observation]

  GPUFISH_HD int cell(int sex, int y, int a) const { return (sex * years + y) * ages + a; }
  GPUFISH_HD int cells() const { return sexes * years * ages; }
  GPUFISH_HD int samples() const { return sample_table.count / kSampleFields; }
  GPUFISH_HD int sample_index(int i, SampleField field) const {
    return whole(sample_table, i * kSampleFields + field);
  }
  GPUFISH_HD double sample_size(int i) const {
    return at(sample_table, i * kSampleFields + kSampleSize);
  }
  GPUFISH_HD int sample(int fleet, int sex, int y) const {
    return whole(sample_of, (fleet * sexes + sex) * years + y);
  }
  GPUFISH_HD double weight_in(int series, int sex, int a) const {
    return at(series_weight, (series * sexes + sex) * ages + a);
  }
  GPUFISH_HD static bool is_fished(int series) {
    return series == kMrFishery || series == kCpueFishery;
  }
  // Its log q, or -1.
  GPUFISH_HD static int catchability_of(int series) {
    if (series == kCpueFishery) return kLqFishery;
    return series >= kCpue1 ? kLq1 + (series - kCpue1) : -1;
  }
  // The agency's program halves its squared residuals twice.
  GPUFISH_HD double inflation() const { return as_published ? 2.0 : 1.0; }
  GPUFISH_HD double catch_variance() const { return inflation() * sigma_catch * sigma_catch; }
  GPUFISH_HD at_age::AgeReading reading() const {
    return {ages, constants + ageing.first, nullptr, kTiny};
  }
};

template <class Real>
struct Work {
  template <class Memory>
  GPUFISH_HD Work(const Structure& model, Memory& arena)
      : selectivity(arena.take(model.sexes * model.ages)),
        selectivity_slope(arena.take(model.sexes * model.ages)),
        f(arena.take(model.f_dev.count)),
        by_catch(arena.take(model.f_dev.count)),
        survival(arena.take(model.cells())),
        caught_share(arena.take(model.cells())),
        caught_slope(arena.take(model.cells())),
        numbers(arena.take(model.cells())),
        by_numbers(arena.take(model.cells())),
        by_rate(arena.take(model.cells())),
        seen(arena.take(model.compositions.count)),
        by_seen(arena.take(model.compositions.count)),
        by_sum(arena.take(kSeries * model.years)) {}

  // [sex][age]; the slope is along ln_a50
  Real* selectivity;
  Real* selectivity_slope;
  // [sex][year]
  Real* f;
  Real* by_catch;
  // [cell]
  Real* survival;
  Real* caught_share;
  Real* caught_slope;  // along F
  Real* numbers;
  Real* by_numbers;
  Real* by_rate;
  // [sample][age]
  Real* seen;
  Real* by_seen;
  Real* by_sum;  // [series][year], along its sum over sexes and ages
};

}  // namespace gpufish::sablefish
