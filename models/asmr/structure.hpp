// The shape of an age-structured mark-recapture model (Coggins and others 2006): which variant it
// is, and where each count, parameter, constant and output lives. Years t and ages a count from 0.
#pragma once

#include "models/core/number.hpp"

namespace gpufish::asmr {

// The data of one replicate: new marks, then recaptures, then (by cohort only) recaptures by
// tagging year. With two years and ages: m00 m01 m10 m11 | r00 r01 r10 r11 | rc(0,1,0) rc(0,1,1).
// Where fish were removed, each table of recaptures is followed by one of those.
struct Grid {
  int years = 0;
  int ages = 0;
  bool has_removals = false;

  GPUFISH_HD int cells() const { return years * ages; }
  GPUFISH_HD int cell(int t, int a) const { return t * ages + a; }
  GPUFISH_HD int cohorts() const { return years + ages - 1; }
  // A cohort that is alive in the last year is numbered by its age then.
  GPUFISH_HD int cohort(int t, int a) const { return a + years - 1 - t; }

  GPUFISH_HD int marks(int t, int a) const { return cell(t, a); }
  GPUFISH_HD int recaptures(int t, int a) const { return cells() + cell(t, a); }
  // Those of a cell's marks and recaptures that died or were taken away.
  GPUFISH_HD int removals(int t, int a) const { return 2 * cells() + cell(t, a); }
  // Only for tagged < t.
  GPUFISH_HD int recaptures(int tagged, int t, int a) const {
    return pooled_size() + (t * (t - 1) / 2 + tagged) * ages + a;
  }
  // Only for tagged <= t.
  GPUFISH_HD int removals(int tagged, int t, int a) const {
    return recaptures(0, years, 0) + (t * (t + 1) / 2 + tagged) * ages + a;
  }
  GPUFISH_HD int pooled_size() const { return (has_removals ? 3 : 2) * cells(); }
  GPUFISH_HD int table_size(bool by_cohort) const {
    if (!by_cohort) return pooled_size();
    return has_removals ? removals(0, years, 0) : recaptures(0, years, 0);
  }
};

enum class Variant { kAsmr1 = 1, kAsmr2 = 2, kAsmr3 = 3 };

// Outputs that have a value for each year, in their stored order.
enum Series { kAdults, kFromFirstAge, kFromSecondAge, kCaptureProbability, kSeriesCount };

// The original program's stand-in for the last year's youngest fish.
inline constexpr double kPublishedRecruits = 999.0;

struct Structure : Grid {
  Variant variant = Variant::kAsmr3;
  bool negative_binomial = false;
  bool by_cohort = false;
  bool estimate_mortality = false;
  bool as_published = false;
  int first_age = 0;  // in years; the other ages here are indices
  int first_adult = 0;
  int last_terminal = 0;
  int epochs = 0;
  double mortality = 0.0;  // adults, instantaneous, per year
  double prior_log_mean = 0.0;
  double prior_log_sd = 0.0;  // 0 for no prior on mortality
  const double* constants = nullptr;

  GPUFISH_HD int constant_count() const { return 3 * ages + years; }
  // Mortality summed over younger ages, as a multiple of adult mortality.
  GPUFISH_HD double hazard_to(int a) const { return constants[a]; }
  GPUFISH_HD double fixed_survivorship(int a) const { return constants[ages + a]; }
  GPUFISH_HD double fixed_inverse_survivorship(int a) const { return constants[2 * ages + a]; }
  GPUFISH_HD int epoch(int t) const { return static_cast<int>(constants[3 * ages + t]); }

  GPUFISH_HD bool has_vulnerability() const { return variant != Variant::kAsmr3; }
  GPUFISH_HD int first_terminal() const {
    return variant == Variant::kAsmr2 && !as_published ? 0 : 1;
  }

  // The terminal age's parameter also sets every older age.
  GPUFISH_HD int oldest_sharing(int a) const { return a < last_terminal ? a : ages - 1; }

  // Positions of the parameters, in order.
  GPUFISH_HD int log_terminal(int a) const { return a - first_terminal(); }
  GPUFISH_HD static int terminal_capture() { return 0; }
  GPUFISH_HD int age50(int e) const {
    return (variant == Variant::kAsmr1 ? 1 : log_terminal(last_terminal + 1)) + e;
  }
  GPUFISH_HD int age50_scale(int e) const { return age50(epochs) + e; }
  GPUFISH_HD int dispersion() const { return has_vulnerability() ? age50_scale(epochs) : age50(0); }
  GPUFISH_HD int estimated_mortality() const { return dispersion() + (negative_binomial ? 1 : 0); }
  GPUFISH_HD int parameter_count() const {
    return estimated_mortality() + (estimate_mortality ? 1 : 0);
  }

  // Positions of the outputs, in order. Recruits begin two years before the data.
  GPUFISH_HD int series(Series which, int t) const { return which * years + t; }
  GPUFISH_HD int recruits(int t) const { return kSeriesCount * years + 2 + t; }
  GPUFISH_HD int depletion() const { return recruits(years); }
  GPUFISH_HD int output_count() const { return depletion() + 1; }

  GPUFISH_HD int data_size() const { return table_size(by_cohort); }
};

}  // namespace gpufish::asmr
