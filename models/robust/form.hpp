// What each rate of the robust design depends on, and what is to be reported.
#pragma once

#include <array>
#include <set>

#include "models/robust/data.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish::robust {

enum Rate { kSurvival, kCapture, kMove, kAway, kReport, kRates };

inline constexpr std::array<const char*, kRates> kRateNames{"survival", "capture", "move", "away",
                                                            "report"};

// A rate within this of 0 or 1 is taken to be there. The bounds are a little further out.
inline constexpr double kNearBound = 1e-4;

// Where a rate acts.
struct Cell {
  int kind = 0;
  int time = 0;  // the trip, for capture; otherwise the interval
  int site = 0;
  int size = 0;
  int other = 0;  // where to, for a move; whether the fish was away; whether it was caught before
};

// The parts of a cell along which a rate differs.
struct Varies {
  bool kind = false;
  bool group = false;
  bool time = false;
  bool site = false;
  bool size = false;
  bool other = false;

  Varies& operator|=(const Varies& x) {
    return *this = {kind || x.kind, group || x.group, time || x.time,
                    site || x.site, size || x.size,   other || x.other};
  }
};

// A sum of parameters, by their places, with weights.
using Combination = std::vector<std::pair<int, double>>;

// A rate's logit in every cell.
struct Predictor {
  struct Row {
    Combination terms;
    std::vector<int> levels;  // beside `groupings`; -1 for one that has no effect
    double fixed = kMissing;  // the rate itself, if the user has given it
  };
  // Of random effects.
  struct Grouping {
    std::string name;
    std::vector<std::string> levels;
  };

  std::string formula;  // empty if the model has no such rate
  Varies varies;
  std::vector<ParameterFields> parameters;
  std::vector<std::pair<std::string, Combination>> coefficients;  // as R would name them
  std::vector<Grouping> groupings;
  std::vector<Row> rows;
  // By cell; -1 where the rate has no value.
  std::vector<int> row_at;
  int times = 0;
  int sites = 0;
  int sizes = 0;
  int others = 0;

  bool exists() const { return !formula.empty(); }
  std::size_t place(const Cell& at) const {
    const std::size_t where = (std::size_t{1} * (varies.kind ? at.kind : 0) * times + at.time);
    return ((where * sites + at.site) * sizes + (varies.size ? at.size : 0)) * others + at.other;
  }
  int row(const Cell& at) const { return exists() ? row_at[place(at)] : -1; }
};

struct Form {
  std::array<Predictor, kRates> rates;
  // Forms that are to be averaged give each rate in the same cells.
  std::array<Varies, kRates> reported;
  bool reports_present = false;
  bool full_likelihood = false;
  double c_hat = 1.0;
  bool fills_gaps = false;
  bool is_for_trials = false;  // whose catches differ, so that none is a limit on an interval

  bool counts_absent = true;       // in the totals; without that, only those present are given
  Array<char> measured;            // by season and site: whether the catch gives an abundance
  std::set<std::string> withheld;  // the labels of outputs that the data cannot give

  bool has_absence() const { return rates[kAway].exists(); }
  bool remembers_absence() const { return rates[kAway].varies.other; }
};

}  // namespace gpufish::robust
