#include "kernels/cuda/device.hpp"

#include <cuda_runtime.h>

namespace gpufish::cuda {

std::string why_no_device() {
  const auto refusal = [](cudaError_t error) {
    return std::string("no usable CUDA device: ") + cudaGetErrorString(error);
  };
  int count = 0;
  if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess) {
    return refusal(error);
  }
  if (count == 0) return refusal(cudaErrorNoDevice);
  cudaDeviceProp card{};
  if (const cudaError_t error = cudaGetDeviceProperties(&card, 0); error != cudaSuccess) {
    return refusal(error);
  }
  if (10 * card.major + card.minor < 75) {
    return std::string(card.name) + " is older than compute capability 7.5";
  }
  return {};
}

}  // namespace gpufish::cuda
