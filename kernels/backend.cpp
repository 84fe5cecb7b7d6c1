#include "kernels/backend.hpp"

#include "kernels/cuda/device.hpp"

namespace gpufish {
namespace {

bool cpu_supports([[maybe_unused]] Backend backend) {
#if defined(__x86_64__) && !defined(GPUFISH_ONLY_BASELINE)
  // These mirror the compiler flags in cmake/Models.cmake.
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (backend == Backend::kAvx2)
    return avx2 && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512vl");
#else
  return false;
#endif
}

}  // namespace

std::string_view backend_name(Backend backend) {
  if (backend == Backend::kReference) return "reference";
  return backend == Backend::kCuda ? "cuda" : "cpu";
}

std::string_view simd_name(Backend backend) {
  if (backend == Backend::kBaseline) return "baseline";
  if (backend == Backend::kAvx2) return "avx2";
  return backend == Backend::kAvx512 ? "avx512" : "";
}

std::string describe(Backend backend) {
  std::string text(backend_name(backend));
  if (!simd_name(backend).empty()) text.append(" (").append(simd_name(backend)).append(")");
  return text;
}

std::string why_unavailable(Backend backend) {
  if (backend == Backend::kReference || backend == Backend::kBaseline) return {};
  if (backend != Backend::kCuda) {
    return cpu_supports(backend) ? "" : "this processor, or this build, lacks those instructions";
  }
  return card_facts().why_unusable;
}

CardFacts card_facts() {
#ifdef GPUFISH_WITH_CUDA
  return cuda::card_facts();
#else
  return {false, "this gpufit was built without the CUDA toolkit"};
#endif
}

bool is_built_with_cuda() {
#ifdef GPUFISH_WITH_CUDA
  return true;
#else
  return false;
#endif
}

std::vector<Backend> available_backends() {
  std::vector<Backend> backends(kBackends.begin(), kBackends.end());
  std::erase_if(backends, [](Backend backend) { return !why_unavailable(backend).empty(); });
  return backends;
}

void choose_device([[maybe_unused]] int number) {
#ifdef GPUFISH_WITH_CUDA
  cuda::choose_device(number);
#endif
}

Backend best_cpu_backend() {
  if (cpu_supports(Backend::kAvx512)) return Backend::kAvx512;
  return cpu_supports(Backend::kAvx2) ? Backend::kAvx2 : Backend::kBaseline;
}

}  // namespace gpufish
