// The back ends, and which of them this machine can run.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

enum class Backend { kReference, kBaseline, kAvx2, kAvx512, kCuda };

// "reference", "cpu" or "cuda".
std::string_view backend_name(Backend backend);
// "baseline", "avx2" or "avx512"; empty for the others.
std::string_view simd_name(Backend backend);
// As "cpu (avx2)".
std::string describe(Backend backend);

// Empty if the back end can run here.
std::string why_unavailable(Backend backend);
std::vector<Backend> available_backends();
Backend best_cpu_backend();

}  // namespace gpufish
