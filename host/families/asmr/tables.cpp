#include "host/families/asmr/tables.hpp"

#include <algorithm>
#include <numeric>

namespace gpufish::asmr {

double Tables::marks_in(int t) const {
  return std::accumulate(&counts[marks(t, 0)], &counts[marks(t, 0)] + ages, 0.0);
}

double Tables::recaptures_in(int t) const {
  return std::accumulate(&counts[recaptures(t, 0)], &counts[recaptures(t, 0)] + ages, 0.0);
}

Tables Tables::through(int last) const {
  Tables kept(first_year, {last - first_year + 1, ages});
  const auto copy_row = [&](int from, int to) {
    std::copy_n(&counts[from], ages, &kept.counts[to]);
  };
  for (int t = 0; t < kept.years; ++t) {
    copy_row(marks(t, 0), kept.marks(t, 0));
    copy_row(recaptures(t, 0), kept.recaptures(t, 0));
    for (int k = 0; k < t; ++k) copy_row(recaptures(k, t, 0), kept.recaptures(k, t, 0));
  }
  return kept;
}

}  // namespace gpufish::asmr
