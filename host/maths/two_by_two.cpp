#include "host/maths/two_by_two.hpp"

#include <algorithm>
#include <cmath>

#include "host/maths/statistics.hpp"
#include "models/core/log_gamma.hpp"

namespace gpufish {
namespace {

// The chance, given the margins, of a table that is no likelier than this one.
double fishers_p(const TwoByTwo& table) {
  const auto log_choose = [](double n, double k) {
    return log_gamma(n + 1.0).value - log_gamma(k + 1.0).value - log_gamma(n - k + 1.0).value;
  };
  const double column = table.column(0);
  const auto chance = [&](double first) {
    return std::exp(log_choose(table.row(0), first) + log_choose(table.row(1), column - first) -
                    log_choose(table.total(), column));
  };
  const double own = chance(table.counts[0][0]) * (1.0 + 1e-7);  // ties count, as in R
  const double least = std::max(0.0, column - table.row(1));
  double p = 0.0;
  for (int more = 0; least + more <= std::min(table.row(0), column); ++more) {
    const double each = chance(least + more);
    if (each <= own) p += each;
  }
  return std::clamp(p, 1e-300, 1.0);
}

}  // namespace

TwoByTwo& TwoByTwo::operator+=(const TwoByTwo& other) {
  for (int cell = 0; cell < 4; ++cell)
    counts[cell / 2][cell % 2] += other.counts[cell / 2][cell % 2];
  return *this;
}

double chi_squared_of(const TwoByTwo& table) {
  double pearson = 0.0;
  for (int cell = 0; cell < 4; ++cell) {
    const double expected = table.expected(cell / 2, cell % 2);
    if (expected < 2.0) return std::pow(normal_quantile(0.5 * fishers_p(table)), 2);
    pearson += table.excess() * table.excess() / expected;
  }
  return pearson;
}

double mantel_haenszel_z(std::span<const TwoByTwo> tables) {
  double excess = 0.0;
  double variance = 0.0;
  for (const TwoByTwo& table : tables) {
    if (table.has_empty_margin()) continue;
    excess += table.excess();
    variance += table.expected(0, 0) * table.expected(1, 1) / (table.total() - 1.0);
  }
  return variance > 0.0 ? excess / std::sqrt(variance) : kMissing;
}

}  // namespace gpufish
