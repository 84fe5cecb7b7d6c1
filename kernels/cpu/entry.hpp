// The functions that are compiled once for each instruction set. The build hides every other symbol
// of those files, so that the linker cannot hand AVX-512 code to a caller on an older processor.
#pragma once

#include <cstdint>

#include "kernels/backend.hpp"
#include "kernels/cpu/resample_space.hpp"
#include "kernels/dense.hpp"
#include "kernels/operation.hpp"
#include "models/ibm/world.hpp"
#include "models/resample/tables.hpp"

namespace gpufish::ibm {
class Course;
}

namespace gpufish::cpu {

// Doubles in a pack.
constexpr int lanes_of(Backend backend) {
  if (backend == Backend::kAvx512) return 8;
  return backend == Backend::kAvx2 ? 4 : 2;
}

// Calls work.operator()<backend>() for a CPU back end.
template <class Work>
auto with_simd([[maybe_unused]] Backend backend, const Work& work) {
#if defined(__x86_64__) && !defined(GPUFISH_ONLY_BASELINE)
  if (backend == Backend::kAvx512) return work.template operator()<Backend::kAvx512>();
  if (backend == Backend::kAvx2) return work.template operator()<Backend::kAvx2>();
#endif
  return work.template operator()<Backend::kBaseline>();
}

// Replicate i goes to the lane of a pack that begins at targets[i].
struct ResampleCall {
  std::uint64_t seed;
  const std::uint32_t* replicates;
  double* const* targets;
  int count;
};

namespace entry {

// Every array is aligned and interleaved: value i of lane l is at i * lanes + l.
template <class Model, Backend kBackend>
void run_pack(const Model& model, Operation operation, const double* inputs, const double* data,
              double* scratch, double* results);

// The same for kRoughSearch, with twice the lanes. It does nothing unless the model PlaysSingles.
template <class Model, Backend kBackend>
void run_singles(Model model, const float* inputs, const float* data, float* scratch,
                 float* results);

template <Backend kBackend>
void resample_fish(const resample::FishPlan& plan, const ResampleCall& call, ResampleSpace& space);

// As resample::fit_mixture, with a mixture in each of 2 * lanes lanes.
template <Backend kBackend>
void fit_mixture_pack(const resample::Mixture& mixture, float* scratch);

// As resample::make_tables, with shares by year and age.
template <Backend kBackend>
void make_tables(resample::TablePlan plan, const std::int32_t* tallies, const float* shares,
                 double* key, double* data);

// As gpufish::multiply_each. `work` is spare memory.
template <Backend kBackend>
void multiply_each(const SquaredRoot& matrix, std::span<float> rows, AlignedVector<float>& work);

// As ibm::live, for each fish of a shoal.
template <Backend kBackend>
int live_shoal(const ibm::Course& course, const ibm::Sink& sink);

}  // namespace entry
}  // namespace gpufish::cpu
