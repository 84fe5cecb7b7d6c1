// The shape of an LSMR model, and where its constants, parameters, data and outputs lie. Lengths
// are in cm, and time runs in steps of a year or a part of one.
#pragma once

#include "models/core/framed.hpp"

namespace gpufish::lsmr {

enum Theta { kLogR0, kLogRBar, kMinf, kLinf, kKappa, kBeta, kRecruitMean, kRecruitCv, kThetas };

// Of tau, a count's variance over its mean. The original searches over ln(tau - 1.01), which has no
// optimum where counts vary no more than Poisson ones.
inline constexpr double kSmallestTau = 1.01;

// Numbered as in the control file.
enum class Growth { kEstimated, kYearlyLinf, kGiven };
enum class Curve { kLogistic = 1, kExponentialLogistic, kLinear, kSpline, kSplineByPeriod };
enum class Prior { kUniform, kNormal, kLognormal, kBeta, kGamma };

// In the stepwise form the catch is that of unmarked fish, and marks are not fitted.
enum Series { kCatch, kRecaptures, kMarks };

enum Part {
  kNllCatch,
  kNllRecaptures,
  kNllMarks,
  kPenLinf,
  kPenInit,
  kPenRec,
  kPenFMean,
  kPenFDev,
  kPrior,
  kPenSel,
  kParts
};

// Each is a row of Structure::gear_table.
enum GearField {
  kCurve,
  kFirstCurveParameter,
  kNodes,     // parameters of one curve
  kFirstRow,  // among the rows of selectivity, of which kSplineByPeriod has one for each period
  kBasis,     // where the constants hold the weight of each node in each class's ln g
  kPlateau,   // the first class that takes the largest node instead
  kBendWeight,
  kDomeWeight,
  kSampledSteps,
  kGearFields
};

// Each is a row of Structure::prior_table.
enum PriorField { kPriorKind, kLower, kUpper, kFirstSetting, kSecondSetting, kPriorFields };

// What the likelihood needs of a gear's tau.
enum TauField { kInverseExcess, kInverseRatio, kLogRatio, kLogOdds, kTauFields };

enum Total { kAll, kFrom100, kFrom150, kFrom220, kMarked, kTotals };

struct Structure : Frame {
  int gears = 0;
  int classes = 0;
  int years = 0;
  int steps_per_year = 1;
  int selectivity_rows = 0;
  double first_edge = 0.0;
  double width = 0.0;
  double f_dev_sd = 0.0;

  Growth growth = Growth::kEstimated;
  bool stepwise = false;
  bool as_published = false;
  bool least_squares = false;

  // Constants.
  Slice log_length;
  Slice gear_table;
  Slice prior_table;
  Slice effort;        // [gear][step], relative to the gear's mean
  Slice f_dev_of;      // [gear][step] a parameter, or -1 where there is no effort
  Slice first_tagged;  // [gear][step] a class
  Slice removed;       // [cell][unmarked, marked] a share of the catch; empty if none is
  Slice period;        // [year]
  Slice row_gear;
  Slice matrix_of;  // [year]
  Slice given;      // [matrix][from][to]
  Slice reach;      // [matrix][class] the first and end class that it reaches, then that reach it
  // Parameters.
  Slice theta;
  Slice log_f;
  Slice tau;
  Slice init_dev;
  Slice rec_dev;
  Slice linf_dev;
  // Outputs.
  Slice totals;  // [total][year]
  Slice recruits;
  Slice f_out;            // [gear][step]
  Slice selectivity_out;  // [gear][class], in the last year
  Slice recruit_size_out;
  Slice mortality_out;
  Slice log_tau_out;
  Slice rates_out;  // Minf, Linf and kappa

  GPUFISH_HD int steps() const { return years * steps_per_year; }
  GPUFISH_HD double step_length() const { return 1.0 / steps_per_year; }
  GPUFISH_HD double edge(int j) const { return first_edge + j * width; }
  GPUFISH_HD double length(int j) const { return edge(j) + 0.5 * width; }

  GPUFISH_HD int series_count() const { return stepwise ? 2 : 3; }
  GPUFISH_HD int visit(int gear, int step) const { return gear * steps() + step; }
  GPUFISH_HD int cell(int gear, int step, int j) const { return visit(gear, step) * classes + j; }
  GPUFISH_HD int cells() const { return gears * steps() * classes; }
  GPUFISH_HD int datum(int series, int cell_index) const {
    return cell_index * series_count() + series;
  }
  GPUFISH_HD bool sampled(int gear, int step) const { return at(effort, visit(gear, step)) > 0.0; }
  GPUFISH_HD bool tags(int gear, int step, int j) const {
    return j >= at(first_tagged, visit(gear, step));
  }

  // `series` is kCatch for unmarked fish, or kRecaptures.
  GPUFISH_HD double share_removed(int series, int cell_index) const {
    return at(removed, 2 * cell_index + series);
  }

  GPUFISH_HD double of_gear(int gear, GearField field) const {
    return at(gear_table, gear * kGearFields + field);
  }
  GPUFISH_HD int gear_index(int gear, GearField field) const {
    return static_cast<int>(of_gear(gear, field));
  }
  GPUFISH_HD Curve curve(int gear) const { return static_cast<Curve>(gear_index(gear, kCurve)); }
  GPUFISH_HD int selectivity_row(int gear, int step) const {
    const bool changes = curve(gear) == Curve::kSplineByPeriod;
    return gear_index(gear, kFirstRow) + (changes ? whole(period, step / steps_per_year) : 0);
  }

  GPUFISH_HD int estimated_matrices() const {
    if (growth == Growth::kGiven) return 0;
    return growth == Growth::kYearlyLinf ? years - 1 + (steps_per_year > 1 ? 1 : 0) : 1;
  }
  GPUFISH_HD int matrix_for(int step) const { return whole(matrix_of, step / steps_per_year); }
  // The first year's fish are `classes` past cohorts, each a year older than the last.
  GPUFISH_HD int past_steps() const { return (classes - 1) * steps_per_year; }
};

// A state, and its adjoint, is the unmarked fish by class and then the marked.
template <class Real>
struct Work {
  template <class Memory>
  GPUFISH_HD Work(const Structure& model, Memory& arena) {
    const int classes = model.classes;
    const int matrix_rows = model.estimated_matrices() * classes;
    const auto take = [&](Real*& value, Real*& slope, int count) {
      value = arena.take(count);
      slope = arena.take(count);
    };
    // Row 0 is the recruits' lengths, and selectivity follows.
    take(shapes, by_shapes, (1 + model.selectivity_rows) * classes);
    take(log_shapes, by_curve, (1 + model.selectivity_rows) * classes);
    take(survival, by_survival, classes);
    take(f, by_f, model.gears * model.steps());

    take(gamma_shape, by_gamma_shape, matrix_rows);
    take(gamma_shape_slope, by_log_scale, matrix_rows);
    take(moves_by_shape, moves_by_log_x, matrix_rows * classes);
    take(grown, by_state, 2 * classes);
    tau = arena.take(model.gears * kTauFields);
    by_tau = arena.take(model.gears * classes);
    moves = arena.take(matrix_rows * classes);
    log_reach = arena.take(classes);
    plus_group = arena.take(classes);
    past = arena.take((model.past_steps() + 1) * classes);
    state = arena.take(model.steps() * 2 * classes);
    survivors = arena.take(model.steps() * 2 * classes);
    chance = arena.take(model.cells());
    escape = arena.take(model.steps() * classes);
  }

  Real* shapes;
  Real* by_shapes;
  Real* log_shapes;
  Real* by_curve;     // the slope of a logistic ln g along its exponent
  Real* survival;     // [class], for one step
  Real* by_survival;  // along its log
  Real* f;            // [gear][step]
  Real* by_f;
  Real* tau;     // [gear][field]
  Real* by_tau;  // [gear][class], along ln(tau - 1)

  // Estimated growth, by matrix and class. See growth.hpp.
  Real* gamma_shape;
  Real* gamma_shape_slope;
  Real* by_gamma_shape;
  Real* by_log_scale;
  Real* moves;
  Real* moves_by_shape;
  Real* moves_by_log_x;
  Real* log_reach;

  Real* plus_group;
  Real* past;       // [step][class] what is left of one recruit
  Real* state;      // [step] at its start
  Real* survivors;  // [step] at its end, before growth
  Real* chance;     // [cell] of capture; the adjoint leaves its slope along F here
  Real* escape;     // [step][class] the chance that no gear catches a fish
  Real* grown;      // what goes into a step's growth, or the slopes along it
  Real* by_state;
};

}  // namespace gpufish::lsmr
