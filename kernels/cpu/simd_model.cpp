// Compiled once for each model and instruction set.
#include GPUFISH_MODEL_HEADER
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

namespace gpufish::cpu {
namespace {

static_assert(Pack::Register::size == lanes_of(kThisBackend));

// The model comes by value so that the compiler knows that no store changes its sizes.
template <Operation kOperation, class Model>
[[gnu::flatten]] void apply_to_pack(const Model model, const double* inputs, const double* data,
                                    double* scratch, double* results) {
  apply<kOperation>(SerialTeam{}, model, reinterpret_cast<const Pack*>(inputs),
                    reinterpret_cast<const Pack*>(data), scratch, reinterpret_cast<Pack*>(results));
}

// Many x86 processors take a hundred times as long over them, and in single precision they are
// common.
class WithoutSubnormals {
#ifdef __SSE2__
 public:
  WithoutSubnormals() { _mm_setcsr(before_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON); }
  WithoutSubnormals(const WithoutSubnormals&) = delete;
  WithoutSubnormals& operator=(const WithoutSubnormals&) = delete;
  ~WithoutSubnormals() { _mm_setcsr(before_); }

 private:
  unsigned before_ = _mm_getcsr();
#endif
};

}  // namespace

template <class Model, Backend kBackend>
void entry::run_pack(const Model& model, Operation operation, const double* inputs,
                     const double* data, double* scratch, double* results) {
  with_operation(operation, model, [&]<Operation kOperation>(const Model& ready) {
    apply_to_pack<kOperation>(ready, inputs, data, scratch, results);
  });
}

template <class Model, Backend kBackend>
[[gnu::flatten]] void entry::run_singles([[maybe_unused]] Model model,
                                         [[maybe_unused]] const float* inputs,
                                         [[maybe_unused]] const float* data,
                                         [[maybe_unused]] float* scratch,
                                         [[maybe_unused]] float* results) {
  if constexpr (PlaysSingles<Model>) {
    [[maybe_unused]] const WithoutSubnormals quick;
    model.for_search = true;
    apply<Operation::kObjective>(SerialTeam{}, model, reinterpret_cast<const FloatPack*>(inputs),
                                 reinterpret_cast<const FloatPack*>(data), scratch,
                                 reinterpret_cast<FloatPack*>(results));
  }
}

template void entry::run_singles<GPUFISH_MODEL, kThisBackend>(GPUFISH_MODEL, const float*,
                                                              const float*, float*, float*);
template void entry::run_pack<GPUFISH_MODEL, kThisBackend>(const GPUFISH_MODEL&, Operation,
                                                           const double*, const double*, double*,
                                                           double*);
#ifdef GPUFISH_SECOND_MODEL
template void entry::run_pack<GPUFISH_SECOND_MODEL, kThisBackend>(const GPUFISH_SECOND_MODEL&,
                                                                  Operation, const double*,
                                                                  const double*, double*, double*);
#endif

}  // namespace gpufish::cpu
