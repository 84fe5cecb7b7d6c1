#include "kernels/tables.hpp"

#include <algorithm>

#include "kernels/cpu/entry.hpp"

namespace gpufish {

// A year in each SIMD lane.
std::vector<float> fit_shares(const resample::TablePlan& plan,
                              std::span<const std::int32_t> tallies) {
  const resample::Mixture& mixture = plan.mixture;
  const Backend backend = best_cpu_backend();
  const int lanes = 2 * cpu::lanes_of(backend);
  std::vector<float> shares;
  shares.reserve(static_cast<std::size_t>(plan.years) * mixture.ages);
  cpu::AlignedVector<float> packs(static_cast<std::size_t>(mixture.scratch_size()) * lanes);
  const float* share = &packs[packs.size() - static_cast<std::size_t>(mixture.ages) * lanes];
  for (int first = 0; first < plan.years; first += lanes) {
    const int count = std::min(lanes, plan.years - first);
    for (int lane = 0; lane < count; ++lane) {
      const std::int32_t* marks = &tallies[plan.first_marks + (first + lane) * mixture.rows];
      for (int row = 0; row < mixture.rows; ++row)
        packs[row * lanes + lane] = static_cast<float>(marks[row]);
    }
    cpu::with_simd(backend, [&]<Backend kBackend>() {
      cpu::entry::fit_mixture_pack<kBackend>(mixture, packs.data());
    });
    for (int lane = 0; lane < count; ++lane) {
      for (int a = 0; a < mixture.ages; ++a) shares.push_back(share[a * lanes + lane]);
    }
  }
  return shares;
}

std::vector<double> make_tables(const TableStore& store, std::span<const std::int32_t> tallies) {
  const resample::TablePlan plan = store.plan();
  const std::vector<float> shares =
      plan.has_key() ? fit_shares(plan, tallies) : std::vector<float>{};
  cpu::AlignedVector<double> key(plan.key_size());
  std::vector<double> data(plan.data_size);
  cpu::with_simd(best_cpu_backend(), [&]<Backend kBackend>() {
    cpu::entry::make_tables<kBackend>(plan, tallies.data(), shares.data(), key.data(), data.data());
  });
  return data;
}

}  // namespace gpufish
