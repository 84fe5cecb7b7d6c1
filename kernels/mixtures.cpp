#include "kernels/mixtures.hpp"

#include <algorithm>

#include "kernels/cpu/entry.hpp"

namespace gpufish {

std::vector<float> fit_mixtures(const resample::Mixture& mixture, const std::vector<float>& fish) {
  const Backend backend = best_cpu_backend();
  const int lanes = 2 * cpu::lanes_of(backend);
  const int samples = static_cast<int>(fish.size()) / mixture.rows;
  std::vector<float> shares;
  cpu::AlignedVector<float> packs(static_cast<std::size_t>(mixture.scratch_size()) * lanes);
  const float* share = &packs[packs.size() - static_cast<std::size_t>(mixture.ages) * lanes];
  for (int first = 0; first < samples; first += lanes) {
    const int count = std::min(lanes, samples - first);
    for (int i = 0; i < count * mixture.rows; ++i)
      packs[i % mixture.rows * lanes + i / mixture.rows] = fish[first * mixture.rows + i];
    cpu::with_simd(backend, [&]<Backend kBackend>() {
      cpu::entry::fit_mixture_pack<kBackend>(mixture, packs.data());
    });
    for (int i = 0; i < count * mixture.ages; ++i)
      shares.push_back(share[i % mixture.ages * lanes + i / mixture.ages]);
  }
  return shares;
}

}  // namespace gpufish
