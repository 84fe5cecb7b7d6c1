// A population's tables on the CPU, compiled once for each instruction set.
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

namespace gpufish::cpu {

template <Backend kBackend>
[[gnu::flatten]] void entry::make_tables(const resample::TablePlan plan,
                                         const std::int32_t* tallies, const float* shares,
                                         double* key, double* data) {
  resample::make_tables<resample::TablePlan::kWidestTile>(
      SerialTeam{}, plan, tallies, [&](int year) { return shares + year * plan.mixture.ages; }, key,
      data);
}

template void entry::make_tables<kThisBackend>(resample::TablePlan, const std::int32_t*,
                                               const float*, double*, double*);

}  // namespace gpufish::cpu
