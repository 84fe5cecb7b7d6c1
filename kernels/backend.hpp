// The back ends, and which of them this machine can run.
#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

enum class Backend { kReference, kBaseline, kAvx2, kAvx512, kCuda };
inline constexpr std::array kBackends{Backend::kReference, Backend::kBaseline, Backend::kAvx2,
                                      Backend::kAvx512, Backend::kCuda};

// The card has failed at some work that the CPU could still do.
struct DeviceFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};
// It has too little memory for it.
struct DeviceFull : DeviceFault {
  using DeviceFault::DeviceFault;
};

struct CardFacts {
  bool is_present = false;
  std::string why_unusable;       // empty if it can be used
  double double_gigaflops = 0.0;  // its peak
};
// Of the chosen card. Asking starts it, which takes a moment.
CardFacts card_facts();

// "reference", "cpu" or "cuda".
std::string_view backend_name(Backend backend);
// "baseline", "avx2" or "avx512"; empty for the others.
std::string_view simd_name(Backend backend);
// As "cpu (avx2)".
std::string describe(Backend backend);

// Empty if the back end can run here.
std::string why_unavailable(Backend backend);
bool is_built_with_cuda();
std::vector<Backend> available_backends();
Backend best_cpu_backend();
// The card that every thread uses from now on, counted from 0 among those that CUDA shows.
void choose_device(int number);

}  // namespace gpufish
