// The shape of a catch-at-age model, and where its constants, parameters, data and outputs lie.
//
// Time t runs from the year in which the oldest fish of the first model year recruited; y runs from
// the first model year. Fleets are the fisheries and then the indices.
#pragma once

#include "models/at_age/composition.hpp"
#include "models/core/framed.hpp"

namespace gpufish::sca {

enum Leading { kM, kSteepness, kLogSigmaR, kMu, kLogR0, kLeading };

enum Part {
  kCatch,
  kIndex,
  kAgeFishery,
  kAgeIndex,
  kSelFishery,
  kSelIndex,
  kSelNorm,
  kRecCurve,
  kRecRidge,
  kRecEnds,
  kRecFuture,
  kR0Link,
  kFPenalty,
  kPriorQ,
  kPriorOther,
  kReplacement,
  kParts
};

// A visit is a fleet's year with a catch or an index value, a composition, or both.
enum VisitField {
  kFleet,
  kYear,
  kValue,        // the datum of the catch or index, which its CV follows; or -1
  kComposition,  // its first datum, or -1; a fishery's is followed by a simulated catch at age
  kSampleSize,
  kLogQ,  // a parameter; for a fishery, its log f
  kFirstStep,
  kSteps,      // in q that have been taken
  kPredicted,  // an output, or -1
  kVisitFields
};

// A block is a fleet's selectivity over a run of years. A precision of 0 turns a penalty off.
enum BlockField {
  kFirstEta,
  kCoefficients,
  kFirstReference,
  kEndReference,
  kBendPrecision,
  kDomePrecision,
  kChangePrecision,  // from the block before
  kIsEstimated,
  kOfIndex,
  kBlockFields
};

enum Single {
  kDepletion,
  kB0,
  kR0,
  kB100,
  kMsy,
  kFMsy,
  kBMsy,
  kF35,
  kF40,
  kF50,
  kFReplacement,
  kSingles
};

struct Structure : Frame {
  int ages = 0;
  int first_age = 0;
  int years = 0;
  int fisheries = 0;
  int fleets = 0;
  int curve_first = 0;  // the times of the recruits that are fitted to the stock-recruit curve
  int curve_last = 0;
  int projection_years = 0;
  double spawning_time = 0.0;

  // Constants.
  Slice stock_weight;
  Slice fecundity;
  Slice ageing;  // empty without ageing error
  Slice ageing_totals;
  Slice fleet_time;
  Slice fleet_weight;  // [fleet][y][age]
  Slice block_of;      // [fleet][y]
  Slice visit_of;      // [fleet][y], or -1
  Slice visit_table;
  Slice block_table;
  Slice prior_mean;       // [parameter], of its log if it is M or steepness
  Slice prior_precision;  // [parameter]
  // Parameters, after the leading ones.
  Slice eps;
  Slice log_f;         // [fishery][y]
  Slice catchability;  // each log q, then the steps
  // Data that only the simulator makes: [fishery][y].
  Slice effort;
  // Outputs.
  Slice ssb_out;
  Slice recruits_out;
  Slice total_f_out;
  Slice biomass_out;
  Slice singles;
  Slice f_out;
  Slice selectivity_out;  // [fleet][age], in the last year

  GPUFISH_HD int time_of(int y) const { return y + ages - 1; }
  GPUFISH_HD int times() const { return time_of(years); }
  GPUFISH_HD int visits() const { return visit_table.count / kVisitFields; }
  GPUFISH_HD int blocks() const { return block_table.count / kBlockFields; }

  GPUFISH_HD double of_visit(int v, VisitField field) const {
    return at(visit_table, v * kVisitFields + field);
  }
  GPUFISH_HD int visit_index(int v, VisitField field) const {
    return static_cast<int>(of_visit(v, field));
  }
  GPUFISH_HD double of_block(int b, BlockField field) const {
    return at(block_table, b * kBlockFields + field);
  }
  GPUFISH_HD int block_index(int b, BlockField field) const {
    return static_cast<int>(of_block(b, field));
  }
  GPUFISH_HD int visit(int fleet, int y) const { return whole(visit_of, fleet * years + y); }
  // Where its selectivity begins in the workspace.
  GPUFISH_HD int row(int fleet, int y) const { return ages * whole(block_of, fleet * years + y); }
  GPUFISH_HD const double* weights(int fleet, int y) const {
    return constants + fleet_weight[(fleet * years + y) * ages];
  }

  // A fishery's composition is scaled to add up to 1 after ageing error, and an index's before.
  GPUFISH_HD at_age::AgeReading reading(int fleet) const {
    const bool errs = ageing.count > 0;
    return {ages, errs ? constants + ageing.first : nullptr,
            errs && fleet < fisheries ? constants + ageing_totals.first : nullptr, 0.001};
  }
};

template <class Real>
struct Work {
  template <class Memory>
  GPUFISH_HD Work(const Structure& model, Memory& arena)
      : log_selectivity(arena.take(model.blocks() * model.ages)),
        selectivity(arena.take(model.blocks() * model.ages)),
        by_selectivity(arena.take(model.blocks() * model.ages)),
        f(arena.take(model.log_f.count)),
        z(arena.take(model.times() * model.ages)),
        by_z(arena.take(model.times() * model.ages)),
        survival(arena.take(model.times() * model.ages)),
        spawning(arena.take(model.times() * model.ages)),
        numbers(arena.take(model.times() * model.ages)),
        by_numbers(arena.take(model.times() * model.ages)),
        exposure(arena.take(model.years * model.ages)),
        exposure_slope(arena.take(model.years * model.ages)),
        ssb(arena.take(model.times())),
        by_ssb(arena.take(model.times())),
        reach(arena.take(model.visits() * model.ages)),
        seen(arena.take(model.visits() * model.ages)),
        by_seen(arena.take(model.visits() * model.ages)),
        by_log_q(arena.take(model.visits())),
        last_selectivity(arena.take(model.ages)),
        last_yield(arena.take(model.ages)) {}

  // [block][age]
  Real* log_selectivity;
  Real* selectivity;
  Real* by_selectivity;
  Real* f;
  // [t][age]
  Real* z;
  Real* by_z;
  Real* survival;
  Real* spawning;  // what one fish adds to the spawning biomass
  Real* numbers;
  Real* by_numbers;
  // [y][age] (1 - e^-z) / z
  Real* exposure;
  Real* exposure_slope;
  Real* ssb;
  Real* by_ssb;
  // [visit][age] the share of fish there to be sampled, and the fish that are selected
  Real* reach;
  Real* seen;
  Real* by_seen;
  Real* by_log_q;
  // [age] of all fisheries together, in the last year; the second is weighted by the catch's weight
  Real* last_selectivity;
  Real* last_yield;
};

}  // namespace gpufish::sca
