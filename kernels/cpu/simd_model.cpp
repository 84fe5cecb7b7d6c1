// Compiled once for each model and instruction set.
#include GPUFISH_MODEL_HEADER
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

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

}  // namespace

template <class Model, Backend kBackend>
void entry::run_pack(const Model& model, Operation operation, const double* inputs,
                     const double* data, double* scratch, double* results) {
  with_operation(operation, model, [&]<Operation kOperation>(const Model& ready) {
    apply_to_pack<kOperation>(ready, inputs, data, scratch, results);
  });
}

template void entry::run_pack<GPUFISH_MODEL, kThisBackend>(const GPUFISH_MODEL&, Operation,
                                                           const double*, const double*, double*,
                                                           double*);
#ifdef GPUFISH_SECOND_MODEL
template void entry::run_pack<GPUFISH_SECOND_MODEL, kThisBackend>(const GPUFISH_SECOND_MODEL&,
                                                                  Operation, const double*,
                                                                  const double*, double*, double*);
#endif

}  // namespace gpufish::cpu
