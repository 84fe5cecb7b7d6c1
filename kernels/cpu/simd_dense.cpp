// The preconditioner's product on the CPU, a vector in each lane. Compiled once for each
// instruction set.
#include <algorithm>

#include "kernels/cpu/aligned.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

namespace gpufish::cpu {
namespace {

[[gnu::flatten]] void multiply_pack(const BandView matrix, FloatPack* x, FloatPack* product) {
  for (int b = 0; b < matrix.count; ++b) multiply_band(matrix, b, x, product);
}

}  // namespace

template <Backend kBackend>
void entry::multiply_each(const SquaredRoot& matrix, std::span<float> rows,
                          AlignedVector<float>& work) {
  constexpr std::size_t kWidth = FloatPack::Register::size;
  const std::size_t n = matrix.width();
  work.resize(2 * n * kWidth);
  auto* packs = reinterpret_cast<FloatPack*>(work.data());
  while (!rows.empty()) {
    const std::size_t count = std::min(kWidth, rows.size() / n);
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      for (std::size_t i = 0; i < n; ++i)
        work[i * kWidth + lane] = lane < count ? rows[lane * n + i] : 0.0F;
    }
    multiply_pack(matrix.view(0), packs, packs + n);
    multiply_pack(matrix.view(1), packs + n, packs);
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (std::size_t i = 0; i < n; ++i) rows[lane * n + i] = work[i * kWidth + lane];
    }
    rows = rows.subspan(count * n);
  }
}

template void entry::multiply_each<kThisBackend>(const SquaredRoot&, std::span<float>,
                                                 AlignedVector<float>&);

}  // namespace gpufish::cpu
