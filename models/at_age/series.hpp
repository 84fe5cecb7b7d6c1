// A series of data that a stock has given, and can go on giving.
#pragma once

#include <numeric>
#include <optional>

#include "models/at_age/outlook.hpp"

namespace gpufish::at_age {

struct Series {
  enum class Kind { kCatch, kIndex, kAges, kLengths };

  std::string fleet;
  Kind kind = Kind::kCatch;
  // The fish that it sees: by class, those alive at this time of year, or else over the whole year
  // and so in the catch at a level of 1.
  Vector weights;
  std::optional<double> time;
  // An index is q times a power of their sum.
  Real q = 1.0;
  Real power = 1.0;
  Array<> reading;  // of a sample: the chance of each bin, by class

  // The real data.
  std::vector<int> years;
  std::vector<double> values;      // of a catch or an index
  std::vector<double> precisions;  // sample sizes, or an index's CVs or standard deviations
  bool has_normal_errors = false;  // and not lognormal ones
  bool has_catchability = true;

  // Of a catch: the name of the parameters for its yearly fishing, and the least that the model can
  // fit.
  std::string rate_parameter;
  double least = 0.0;
};

template <class Item, class Field>
auto fields_of(const std::vector<Item>& items, const Field& field) {
  return tabulated(static_cast<int>(items.size()),
                   [&](int i) { return std::invoke(field, items[i]); });
}

// That of future data: the mean of the last few.
inline double usual_precision(std::span<const double> precisions) {
  const std::span<const double> last = precisions.last(std::min<std::size_t>(5, precisions.size()));
  return std::accumulate(last.begin(), last.end(), 0.0) / static_cast<double>(last.size());
}

// What a simulated stock has given in a year: by series, one value, a sample's shares, or nothing.
using YearOfData = std::vector<std::vector<double>>;

}  // namespace gpufish::at_age
