#include "host/engine/alias.hpp"

#include <cmath>
#include <numeric>

#include "host/input/error.hpp"

namespace gpufish {

// Vose (1991), in integers so that nothing is left over.
void append_alias_row(std::span<const double> weights, int bits, std::vector<std::uint32_t>& key) {
  const std::uint32_t bins = 1U << bits;
  const std::int64_t full = std::int64_t{1} << (32 - bits);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(total > 0.0)) throw InputError("the ageing key gives some length no possible age");

  std::vector<std::int64_t> words(bins);
  double sum = 0.0;
  std::int64_t given = 0;
  for (std::size_t age = 0; age < weights.size(); ++age) {
    sum += weights[age];
    words[age] = std::llround(sum / total * 0x1p32) - given;
    given += words[age];
  }

  std::vector<std::uint32_t> light;
  std::vector<std::uint32_t> heavy;
  const std::size_t row = key.size();
  for (std::uint32_t bin = 0; bin < bins; ++bin) {
    key.push_back(bin);  // its own alias: a full bin
    (words[bin] < full ? light : heavy).push_back(bin);
  }
  while (!light.empty()) {
    const std::uint32_t bin = light.back();
    const std::uint32_t donor = heavy.back();
    light.pop_back();
    key[row + bin] = static_cast<std::uint32_t>(words[bin] << bits) | donor;
    words[donor] -= full - words[bin];
    if (words[donor] < full) {
      heavy.pop_back();
      light.push_back(donor);
    }
  }
}

}  // namespace gpufish
