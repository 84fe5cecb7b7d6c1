#include "host/families/integrated/residuals.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "host/maths/fabens.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::integrated {
namespace {

struct Cell {
  double observed = 0.0;
  double predicted = 0.0;
  double variance = 0.0;

  template <class Law>
  Cell& add(double seen, const Law& law) {
    observed += seen;
    predicted += law.expected().value();
    variance += law.variance().value();
    return *this;
  }
  double residual() const { return (observed - predicted) / std::sqrt(variance); }
};

class Residuals {
 public:
  struct Place {
    double year = kMissing;
    double length = kMissing;
    double release_year = kMissing;
    double years_at_liberty = kMissing;
  };

  void add(std::string_view series, const Place& at, const Cell& cell) {
    if (!(cell.variance > 0.0)) return;
    table_.row(series, at.year, std::round(at.length), at.release_year, at.years_at_liberty,
               cell.observed, cell.predicted, cell.residual());
  }
  Table take() { return std::move(table_); }

 private:
  Table table_{{"series", "year", "length", "release_year", "years_at_liberty", "observed",
                "predicted", "residual"}};
};

Cell marks_in(int year, int size, const Data& data, const Expected& expected) {
  if (!data.slots[year].holds(size)) return {};
  return Cell().add(data.marks(year, size),
                    NegativeBinomial(expected.marks.mean(year, size), expected.marks.dispersion));
}

// By the years of recapture and of release.
std::map<std::pair<int, int>, Cell> recaptures_by_years(const Data& data,
                                                        const Expected& expected) {
  std::map<std::pair<int, int>, Cell> by_years;
  for (std::size_t r = 0; r < data.releases.size(); ++r) {
    const Release& release = data.releases[r];
    for (int j = 0; j < std::ssize(release.next_seen); ++j) {
      by_years[{release.year + 1 + j, release.year}].add(
          release.next_seen[j], Binomial{release.released, expected.fates[r].next_seen[j]});
    }
  }
  return by_years;
}

// Of one year's recaptures on `x_of` their length at release and their lag: the score of a slope,
// and its variance.
Cell slope_in(int year, const Data& data, const Expected& expected,
              const std::function<double(double, int)>& x_of) {
  std::vector<std::pair<double, Cell>> cells;
  double weight = 0.0;
  double total = 0.0;
  for (std::size_t r = 0; r < data.releases.size() && data.releases[r].year < year; ++r) {
    const Release& release = data.releases[r];
    const int lag = year - release.year;
    const auto& [x, cell] = cells.emplace_back(
        x_of(data.lengths[release.size], lag),
        Cell().add(release.next_seen[lag - 1],
                   Binomial{release.released, expected.fates[r].next_seen[lag - 1]}));
    weight += cell.variance;
    total += cell.variance * x;
  }
  Cell slope;
  if (weight == 0.0) return slope;
  for (const auto& [x, cell] : cells) {
    slope.observed += (x - total / weight) * (cell.observed - cell.predicted);
    slope.variance += std::pow(x - total / weight, 2) * cell.variance;
  }
  return slope;
}

}  // namespace

Table residuals_of(const Data& data, const Expected& expected) {
  Residuals residuals;
  const double first = data.first_year;
  for (int y = 0; y < data.years(); ++y) {
    for (int size = 0; size < data.sizes(); ++size) {
      residuals.add("marks", {first + y, data.lengths[size]}, marks_in(y, size, data, expected));
    }
  }
  for (const auto& [years, cell] : recaptures_by_years(data, expected))
    residuals.add("recaptures", {.year = first + years.first, .release_year = first + years.second},
                  cell);
  for (std::size_t i = 0; i < data.increments.size(); ++i) {
    const Increments& cell = data.increments[i];
    residuals.add("growth", {.length = data.lengths[cell.size], .years_at_liberty = 1.0 * cell.lag},
                  Cell().add(cell.mean, expected.increments[i]));
  }
  return residuals.take();
}

double c_hat_of(const Data& data, const Expected& expected) {
  constexpr double kSmallestCount = 2.0;
  double squares = 0.0;
  double degrees = -data.years();  // for the chances of capture
  for (const auto& [years, cell] : recaptures_by_years(data, expected)) {
    if (std::max(cell.predicted, 0.2 * cell.observed) < kSmallestCount) continue;
    // Where many more came back than were expected, the residual would be out of all proportion.
    squares +=
        std::pow(cell.observed - cell.predicted, 2) / std::max(cell.variance, 0.2 * cell.observed);
    ++degrees;
  }
  return degrees >= 3.0 && chi_squared_tail(squares, degrees) < 0.01 ? squares / degrees : 1.0;
}

double marks_weight_of(const Data& data, const Expected& expected) {
  constexpr double kSmallestCount = 2.0;
  double products = 0.0;
  double squares = 0.0;
  double pairs = 0.0;
  for (int y = 0; y < data.years(); ++y) {
    for (int size = 1; size < data.sizes(); ++size) {
      const Cell smaller = marks_in(y, size - 1, data, expected);
      const Cell larger = marks_in(y, size, data, expected);
      if (std::min(smaller.predicted, larger.predicted) < kSmallestCount) continue;
      products += smaller.residual() * larger.residual();
      squares += 0.5 * (std::pow(smaller.residual(), 2) + std::pow(larger.residual(), 2));
      ++pairs;
    }
  }
  const double r = products / squares;
  return r * std::sqrt(pairs) > 3.0 ? (1.0 - r) / (1.0 + r) : 1.0;
}

double growth_misfit(const Data& data, const Expected& expected) {
  double squares = 0.0;
  for (std::size_t i = 0; i < data.increments.size(); ++i)
    squares += std::pow(Cell().add(data.increments[i].mean, expected.increments[i]).residual(), 2);
  return std::sqrt(squares / static_cast<double>(data.increments.size()));
}

EarlyGrowth early_growth_of(const Data& data, const Expected& expected) {
  EarlyGrowth mean;
  double fish = 0.0;
  double squares = 0.0;
  for (std::size_t i = 0; i < data.increments.size(); ++i) {
    const Increments& cell = data.increments[i];
    if (cell.lag > 2) continue;
    const double predicted = expected.increments[i].expected().value();
    fish += cell.count;
    mean.observed += cell.count * cell.mean;
    mean.predicted += cell.count * predicted;
    squares += cell.squares + cell.count * std::pow(cell.mean - predicted, 2);
  }
  return {mean.observed / fish, mean.predicted / fish,
          (mean.observed - mean.predicted) / std::sqrt(squares)};
}

Transience transience_of(const Data& data, const Expected& expected) {
  Cell new_marks;
  for (std::size_t r = 0; r < data.releases.size(); ++r) {
    const Release& release = data.releases[r];
    if (release.recaptured) continue;
    new_marks.add(std::accumulate(release.next_seen.begin(), release.next_seen.end(), 0.0),
                  Binomial{release.released, sum(expected.fates[r].next_seen)});
  }
  return {1.0 - new_marks.observed / new_marks.predicted, -new_marks.residual()};
}

double fading_of_tags(const Data& data, const Expected& expected) {
  Cell all;
  for (int y = 0; y < data.years(); ++y) {
    const Cell slope = slope_in(y, data, expected, [](double, int lag) { return lag; });
    all.observed += slope.observed;
    all.variance += slope.variance;
  }
  return -all.residual();
}

GearChange gear_change_of(const Data& data, const Expected& expected) {
  const FabensCurve curve{data.pilot.linf, data.pilot.growth_k};
  const auto log_length = [&](double from, int lag) {
    return std::log(from + std::max(0.0, curve.growth(from, lag)));
  };
  const std::vector<Cell> slopes =
      tabulated(data.years(), [&](int y) { return slope_in(y, data, expected, log_length); });
  GearChange largest;
  for (int year = 2; year < data.years(); ++year) {
    Cell before;
    Cell since;
    for (int y = 0; y < data.years(); ++y) {
      Cell& part = y < year ? before : since;
      part.observed += slopes[y].observed;
      part.variance += slopes[y].variance;
    }
    const double z = (since.observed / since.variance - before.observed / before.variance) /
                     std::sqrt(1.0 / since.variance + 1.0 / before.variance);
    if (std::abs(z) > std::abs(largest.z)) largest = {year, z};
  }
  return largest;
}

}  // namespace gpufish::integrated
