// The size of every cohort in tables of marks and recaptures by year and age.
//
// With N a cohort's size and k its marks so far, both counted in recruits, ASMR-3's likelihood
// peaks where the cohort's recaptures R equal the sum over years of m k / (N - k). A cohort with no
// recaptures so has no limit. Here each cohort also has a few recaptures' worth of belief in the
// size N0 that its catch implies, at the capture probabilities of its neighbours:
//
//   R + w = sum(m k / (N - k)) + w N0 / N
//
// Removals take their loss from the first k, the marked fish at large, but not from the second.
// A well-sampled cohort hardly notices. The probabilities come from the sizes, so the two are found
// in turn. Every sum is one member's, in a fixed order, so any team gets the same bits.
#pragma once

#include "models/core/team.hpp"

namespace gpufish::resample {

// The data are the marks and then the recaptures, each by year and age. A cohort that is alive in
// the last year is numbered by its age then.
struct CohortPlan {
  static constexpr int kCohortValues = 11;

  int years = 0;
  int ages = 0;
  const double* survivorship = nullptr;  // [age] the share of recruits that live to it
  const double* taggable = nullptr;      // [age] the share of those that are long enough to tag
  const double* losses = nullptr;        // [year][age] the recruits removed before that year

  GPUFISH_HD int cells() const { return years * ages; }
  GPUFISH_HD int cohorts() const { return years + ages - 1; }
  GPUFISH_HD int longest() const { return years < ages ? years : ages; }  // of their histories
  GPUFISH_HD int scratch_size() const {
    return 4 * cells() + 2 * years + (kCohortValues + 3 * longest()) * cohorts();
  }
};

enum class Sizing { kNoRecaptures, kUnsettled, kSettled };

template <class Team>
class CohortSizer : CohortPlan {
 public:
  GPUFISH_HD CohortSizer(const Team& team, const CohortPlan& plan, const double* data,
                         double* scratch)
      : CohortPlan(plan), team_(team), marks_(data), recaptures_(data + plan.cells()) {
    Arena<double> arena(scratch);
    chances_ = arena.take(cells());
    caught_ = arena.take(cells());
    available_ = arena.take(cells());
    pooled_ = arena.take(cells());
    markings_ = reinterpret_cast<Marking*>(arena.take(3 * longest() * cohorts()));
    catches_ = arena.take(years);
    efforts_ = arena.take(years);
    cohorts_ = reinterpret_cast<Cohort*>(arena.take(kCohortValues * cohorts()));
    team.for_each(years, [&](int t) {
      double all = 0.0;
      for (int i = t * ages; i < (t + 1) * ages; ++i)
        all += caught_[i] = marks_[i] + recaptures_[i];
      catches_[t] = all;
    });
    team.for_each(years, [&](int t) { pool(t, caught_, nullptr, pooled_ + t * ages); });
  }

  // By year and age, for fish long enough to tag. Cell by cell, catch over abundance is mostly the
  // noise of sorting lengths into ages. So each year has the selectivity of the years around it,
  // and its own catch.
  GPUFISH_HD const double* chances(const double* recruits) const {
    team_.for_each(years, [&](int t) {
      double* fish = available_ + t * ages;
      for (int a = 0; a < ages; ++a) {
        const double left = recruits[a + years - 1 - t] - losses[t * ages + a];
        fish[a] = (left > 0.0 ? left : 0.0) * survivorship[a] * taggable[a];
      }
      efforts_[t] = catches_[t] / positive_or_one(total(ages, [&](int a) { return fish[a]; }));
    });
    team_.for_each(years, [&](int t) { set_chances(t); });
    return chances_;
  }

  GPUFISH_HD Sizing find(double* recruits) const {
    constexpr int kMostRounds = 2000;
    constexpr double kSettled = 1e-4;
    team_.for_each(cohorts(), [&](int c) { read_history(c); });
    const double recaptures = over_cohorts(&Cohort::recaptures);
    const double at_large = over_cohorts(&Cohort::marks_at_large);
    if (!(recaptures > 0.0 && at_large > 0.0)) return Sizing::kNoRecaptures;

    // The start is equal cohorts, caught as often as marked fish are.
    const double exposed = total(ages, [&](int a) { return survivorship[a] * taggable[a]; });
    const double start = over_cohorts(&Cohort::caught) * at_large / (recaptures * years * exposed);
    team_.for_each(cohorts(), [&](int c) { recruits[c] = start; });
    for (int round = 0; round < kMostRounds; ++round) {
      chances(recruits);
      team_.for_each(cohorts(), [&](int c) { add_up_exposure(c); });
      const double average = over_cohorts(&Cohort::whole_catch) / over_cohorts(&Cohort::exposure);
      team_.for_each(cohorts(), [&](int c) {
        Cohort& own = cohorts_[c];
        const double size = size_of(c, average, recruits[c]);
        const double move = (size - recruits[c]) / size;
        own.has_moved = std::fabs(move) < kSettled ? 0.0 : 1.0;
        own.difference = move - own.move;
        own.move = move;
        recruits[c] = size;
      });
      if (over_cohorts(&Cohort::has_moved) == 0.0) return Sizing::kSettled;
      look_ahead(round, recruits);
    }
    return Sizing::kUnsettled;
  }

 private:
  // A year in which some of a cohort were marked.
  struct Marking {
    double marks;
    double marked;  // k
    double at_large;
  };
  struct Cohort {
    double caught;
    double recaptures;
    double marks_at_large;  // in fish, summed over its years
    double least;           // k in its last year
    double markings;        // how many
    double exposure;        // the catch to be expected of one recruit
    double whole_catch;     // had none been removed
    double has_moved;
    double found;       // the size that the last round gave
    double move;        // to that, as a share of it
    double difference;  // between the last two moves
  };
  static_assert(sizeof(Cohort) == kCohortValues * sizeof(double));

  // Four sums, so that a term need not wait for the one before.
  template <class Term>
  GPUFISH_HD static double total(int count, const Term& term) {
    double sums[4] = {};
    int i = 0;
    for (; i + 4 <= count; i += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += term(i + k);
    }
    for (; i < count; ++i) sums[0] += term(i);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  GPUFISH_HD double over_cohorts(double Cohort::*part) const {
    return total(cohorts(), [&](int c) { return cohorts_[c].*part; });
  }

  // Anderson's (1965) acceleration: of the last two rounds' sizes, the mixture that would move
  // least. The first rounds are too far out for it, and the rare late ones are safer without.
  GPUFISH_HD void look_ahead(int round, double* recruits) const {
    const auto times_difference = [&](double Cohort::*part) {
      return total(cohorts(), [&](int c) { return cohorts_[c].*part * cohorts_[c].difference; });
    };
    const double back = round < 2 || round > 100 ? 0.0
                                                 : times_difference(&Cohort::move) /
                                                       times_difference(&Cohort::difference);
    team_.for_each(cohorts(), [&](int c) {
      const double size = recruits[c];
      const double ahead = size - back * (size - cohorts_[c].found);
      if (back < 0.5 && ahead > 0.7 * size && ahead < 1.4 * size &&
          ahead > 1.001 * cohorts_[c].least)
        recruits[c] = ahead;
      cohorts_[c].found = size;
    });
  }

  // Calls visit(cell, age) for each cell of a cohort, in order.
  template <class Visit>
  GPUFISH_HD void along_cohort(int c, const Visit& visit) const {
    const int shift = c - (years - 1);  // age minus year
    for (int a = shift > 0 ? shift : 0; a <= c && a < ages; ++a) visit((a - shift) * ages + a, a);
  }
  GPUFISH_HD Marking* markings_of(int c) const { return markings_ + c * longest(); }

  GPUFISH_HD void read_history(int c) const {
    Cohort own{};
    Marking* next = markings_of(c);
    double marked = 0.0;
    along_cohort(c, [&](int cell, int a) {
      const double at_large = marked - losses[cell];
      if (marks_[cell] > 0.0) *next++ = {marks_[cell], marked, at_large};
      own.caught += caught_[cell];
      own.recaptures += recaptures_[cell];
      own.marks_at_large += at_large * survivorship[a];
      own.least = marked;
      marked += marks_[cell] / survivorship[a];
    });
    own.markings = static_cast<double>(next - markings_of(c));
    cohorts_[c] = own;
  }

  // The sum of a table's rows for the years around t, each times its weight if there are any.
  GPUFISH_HD void pool(int t, const double* table, const double* weights,
                       double* __restrict sums) const {
    constexpr int kYears = 7;
    const double* rows[kYears];
    double factors[kYears];
    for (int k = 0, near = t - kYears / 2; k < kYears; ++k, ++near) {
      const bool is_there = near >= 0 && near < years;
      rows[k] = table + (is_there ? near : t) * ages;
      factors[k] = !is_there ? 0.0 : (weights != nullptr ? weights[near] : 1.0);
    }
    for (int a = 0, width = ages; a < width; ++a) {
      double sum = 0.0;
      for (int k = 0; k < kYears; ++k) sum += factors[k] * rows[k][a];
      sums[a] = sum;
    }
  }

  GPUFISH_HD void set_chances(int t) const {
    const int width = ages;
    double* __restrict row = chances_ + t * width;
    pool(t, available_, efforts_, row);
    for (int a = 0; a < width; ++a) row[a] = pooled_[t * width + a] / positive_or_one(row[a]);
    const double predicted =
        total(width, [&](int a) { return row[a] * available_[t * width + a]; });
    const double scale = catches_[t] / positive_or_one(predicted);
    for (int a = 0; a < width; ++a) row[a] *= scale;
  }

  GPUFISH_HD void add_up_exposure(int c) const {
    double exposure = 0.0;
    double lost_catch = 0.0;
    along_cohort(c, [&](int cell, int a) {
      const double chance = chances_[cell] * survivorship[a] * taggable[a];
      exposure += chance;
      lost_catch += chance * losses[cell];
    });
    cohorts_[c].exposure = exposure;
    cohorts_[c].whole_catch = lost_catch + cohorts_[c].caught;
  }

  // The right side of the equation falls and is convex, so Newton's method closes in on the root
  // once it is below it.
  GPUFISH_HD double size_of(int c, double average, double start) const {
    constexpr double kBorrowedRecaptures = 3.0;  // w
    // A cohort that was hardly exposed to capture is taken to be of average size, with the weight
    // of this many captures.
    constexpr double kBorrowedCaptures = 1.0;
    const Cohort& own = cohorts_[c];
    const Marking* markings = markings_of(c);
    const auto count = static_cast<int>(own.markings);
    const double expected =
        (own.whole_catch + kBorrowedCaptures) / (own.exposure + kBorrowedCaptures / average);  // N0
    const double floor = own.least * (1.0 + 1e-9) + 1e-9;
    double size = start < floor * 1.001 ? floor * 1.001 : start;
    for (int step = 0; step < 100; ++step) {
      double excess = kBorrowedRecaptures * (expected / size - 1.0) - own.recaptures;
      double fall = kBorrowedRecaptures * expected / (size * size);
      for (int k = 0; k < count; ++k) {
        const double inverse = 1.0 / (size - markings[k].marked);
        excess += markings[k].marks * markings[k].at_large * inverse;
        fall += markings[k].marks * markings[k].at_large * inverse * inverse;
      }
      const double newton = size + excess / fall;
      const double nearest = floor + 0.1 * (size - floor);
      const double next = newton < nearest ? nearest : newton;
      const bool done = std::fabs(next - size) < 1e-3 * (size - floor) + 1e-9 * size;
      size = next;
      if (done) break;
    }
    return size;
  }

  Team team_;
  const double* marks_;
  const double* recaptures_;
  // By year and age.
  double* chances_;
  double* caught_;
  double* available_;
  double* pooled_;  // the catch of the years around
  Marking* markings_;
  // By year.
  double* catches_;
  double* efforts_;
  Cohort* cohorts_;
};

}  // namespace gpufish::resample
