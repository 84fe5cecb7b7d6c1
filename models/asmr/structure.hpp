// The shape of an age-structured mark-recapture model (Coggins and others 2006): which variant it
// is, and where each count and output lives. Years t and ages a count from 0.
#pragma once

#include <vector>

#include "models/core/number.hpp"

namespace gpufish::asmr {

// The data of one replicate: new marks, then recaptures, then (by cohort only) recaptures by
// tagging year. With two years and ages: m00 m01 m10 m11 | r00 r01 r10 r11 | rc(0,1,0) rc(0,1,1).
// Where fish were removed, each table of recaptures is followed by one of those.
struct Grid {
  int years = 0;
  int ages = 0;
  bool has_removals = false;

  int cells() const { return years * ages; }
  int cell(int t, int a) const { return t * ages + a; }
  int cohorts() const { return years + ages - 1; }
  // A cohort that is alive in the last year is numbered by its age then.
  int cohort(int t, int a) const { return a + years - 1 - t; }

  // Those at which a cohort is in the tables, and the year in which it has one.
  int youngest(int c) const { return c < years ? 0 : c - (years - 1); }
  int oldest(int c) const { return c < ages ? c : ages - 1; }
  int year_at(int c, int a) const { return a + years - 1 - c; }

  int marks(int t, int a) const { return cell(t, a); }
  int recaptures(int t, int a) const { return cells() + cell(t, a); }
  // Those of a cell's marks and recaptures that died or were taken away.
  int removals(int t, int a) const { return 2 * cells() + cell(t, a); }
  // Only for tagged < t.
  int recaptures(int tagged, int t, int a) const {
    return pooled_size() + (t * (t - 1) / 2 + tagged) * ages + a;
  }
  // Only for tagged <= t.
  int removals(int tagged, int t, int a) const {
    return recaptures(0, years, 0) + (t * (t + 1) / 2 + tagged) * ages + a;
  }
  int pooled_size() const { return (has_removals ? 3 : 2) * cells(); }
  int table_size(bool by_cohort) const {
    if (!by_cohort) return pooled_size();
    return has_removals ? removals(0, years, 0) : recaptures(0, years, 0);
  }
};

enum class Variant { kAsmr1 = 1, kAsmr2 = 2, kAsmr3 = 3 };

// Outputs that have a value for each year, in their stored order.
enum Series { kAdults, kFromFirstAge, kFromSecondAge, kCaptureProbability, kSeriesCount };

struct Structure : Grid {
  Variant variant = Variant::kAsmr3;
  bool negative_binomial = false;
  bool by_cohort = false;
  bool estimate_mortality = false;
  bool as_published = false;
  int first_year = 0;
  int first_age = 0;  // in years; the other ages here are indices
  int first_adult = 0;
  int last_terminal = 0;
  double mortality = 0.0;  // adults, instantaneous, per year
  double prior_log_mean = 0.0;
  double prior_log_sd = 0.0;  // 0 for no prior on mortality
  // By age: mortality summed over younger ages, as a multiple of adult mortality.
  std::vector<double> hazard_to;
  std::vector<int> epoch_of;  // by year

  bool has_vulnerability() const { return variant != Variant::kAsmr3; }
  int epochs() const { return has_vulnerability() ? epoch_of.back() + 1 : 0; }
  int first_terminal() const { return variant == Variant::kAsmr2 && !as_published ? 0 : 1; }
  // ASMR-3 cannot estimate the last year's youngest fish.
  bool is_unknown(int t, int a) const {
    return variant == Variant::kAsmr3 && !as_published && t + 1 == years && a == 0;
  }

  // Any estimate of mortality comes last.
  int parameter_count() const {
    return (variant == Variant::kAsmr1 ? 1 : last_terminal + 1 - first_terminal()) + 2 * epochs() +
           (negative_binomial ? 1 : 0) + (estimate_mortality ? 1 : 0);
  }
  int estimated_mortality() const { return parameter_count() - 1; }

  // Positions of the outputs, in order. Recruits begin two years before the data.
  int series(Series which, int t) const { return which * years + t; }
  int recruits(int t) const { return kSeriesCount * years + 2 + t; }
  int depletion() const { return recruits(years); }
  int output_count() const { return depletion() + 1; }

  int data_size() const { return table_size(by_cohort); }
};

}  // namespace gpufish::asmr
