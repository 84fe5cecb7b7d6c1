#include "models/lsmr/tables.hpp"

#include <fmt/format.h>

namespace gpufish::lsmr {

std::string Tables::time_of(int step) const {
  return fmt::format("{:.7g}", first_year + static_cast<double>(step) / steps_per_year);
}

void Tables::clear() {
  effort.assign(visit(gears(), 0), 0.0);
  counts.assign(cell(gears(), 0, 0), {});
}

Tables Tables::through(int year) const {
  Tables part = *this;
  part.years = year - first_year + 1;
  part.clear();
  for (int k = 0; k < gears(); ++k) {
    std::copy_n(&effort[visit(k, 0)], part.steps(), &part.effort[part.visit(k, 0)]);
    std::copy_n(&counts[cell(k, 0, 0)], part.steps() * classes.count,
                &part.counts[part.cell(k, 0, 0)]);
  }
  return part;
}

std::vector<double> Tables::shares_removed() const {
  const auto caught = [&](std::size_t i, int series) {
    return counts[i][series] - (series == kCatch ? counts[i][kRecaptures] : 0.0);
  };
  std::vector<double> shares(2 * removed.size());
  for (std::size_t first = 0; first < removed.size(); first += classes.count) {
    for (const int series : {kCatch, kRecaptures}) {
      double all_caught = 0.0;
      double all_removed = 0.0;
      for (std::size_t i = first; i < first + classes.count; ++i) {
        all_caught += caught(i, series);
        all_removed += removed[i][series];
      }
      const double usual = all_caught > 0.0 ? all_removed / all_caught : 0.0;
      for (std::size_t i = first; i < first + classes.count; ++i)
        shares[2 * i + series] = (removed[i][series] + usual) / (caught(i, series) + 1.0);
    }
  }
  return shares;
}

std::vector<double> Tables::data(bool stepwise) const {
  std::vector<double> values;
  for (const Counts& count : counts) {
    values.push_back(count[kCatch] - (stepwise ? count[kRecaptures] : 0.0));
    values.push_back(count[kRecaptures]);
    if (!stepwise) values.push_back(count[kMarks]);
  }
  return values;
}

std::vector<int> Tables::first_tagged(double tagged_above) const {
  std::vector<int> first(effort.size());
  for (int k = 0; k < gears(); ++k) {
    for (int t = 0; t < steps(); ++t) {
      // A gear also tags whatever the gears before it tag.
      const int limit = k > 0 ? first[visit(k - 1, t)] : classes.count;
      int& j = first[visit(k, t)];
      while (j < limit && counts[cell(k, t, j)][kMarks] == 0.0 &&
             classes.edge(j) <= tagged_above + 1e-9)
        ++j;
    }
  }
  return first;
}

Tables Tables::with_data(const std::vector<double>& data, bool stepwise,
                         double tagged_above) const {
  const std::vector<int> first = first_tagged(tagged_above);
  Tables other = *this;
  other.drawn_apart = !stepwise;
  for (int i = 0; i < std::ssize(counts); ++i) {
    Counts& count = other.counts[i];
    for (int series = 0; series < series_count(stepwise); ++series)
      count[series] = data[datum_of(series, i, stepwise)];
    if (!stepwise) continue;
    count[kMarks] = i % classes.count >= first[i / classes.count] ? count[kCatch] : 0.0;
    count[kCatch] += count[kRecaptures];
  }
  return other;
}

}  // namespace gpufish::lsmr
