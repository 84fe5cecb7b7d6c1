// Martell's length-structured mark-recapture model. docs/lsmr.md has the equations.
#pragma once

#include "models/lsmr/stock.hpp"

namespace gpufish::lsmr {

// Keeps the likelihood finite where a count's prediction is zero.
inline constexpr double kSmallestMean = 1e-10;
// Of the original program's simulator.
inline constexpr double kSimulatedTau = 2.0;

// The first outputs are these by year, and then recruits. The last are Minf, Linf and kappa.
enum Total { kAll, kFrom100, kFrom150, kFrom220, kMarked, kTotals };
inline constexpr std::array<std::string_view, kTotals> kTotalNames{"N_all", "N100", "N150", "N220",
                                                                   "marked"};

// The lower edge of the smallest class that counts in a total, in cm.
inline double smallest_in(int total) { return std::array{0.0, 10.0, 15.0, 22.0, 0.0}[total]; }
inline bool reaches(double edge, double smallest) { return edge >= smallest - 1e-9; }
inline bool counts_in(int total, double edge) { return reaches(edge, smallest_in(total)); }

struct Fitted {
  Parameters par;
  Stock stock;
};

Fitted equations(Model& model, const Tables& tables, const Settings& settings);

// Two parts of those, for a simulation that sets its own deviations. `tau` is by gear.
void report(Model& model, const Tables& tables, const Settings& settings, const Fitted& fitted);
void simulate_counts(Model& model, std::span<const Datum> counts, Reals means, Reals tau);

}  // namespace gpufish::lsmr
