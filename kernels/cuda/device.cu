#include "kernels/cuda/device.hpp"

#include <cuda_runtime.h>

#include <atomic>

#include "kernels/cuda/launcher.cuh"

namespace gpufish::cuda {
namespace {

std::atomic<int> chosen = 0;

}  // namespace

void choose_device(int number) { chosen = number; }

void use_chosen_device() { check(cudaSetDevice(chosen), "choosing the device"); }

std::string why_no_device() {
  const auto refusal = [](cudaError_t error) {
    return std::string("no usable CUDA device: ") + cudaGetErrorString(error);
  };
  int count = 0;
  if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess) {
    return refusal(error);
  }
  if (count == 0) return refusal(cudaErrorNoDevice);
  if (chosen >= count)
    return "the CUDA devices are numbered from 0 to " + std::to_string(count - 1);
  cudaDeviceProp card{};
  if (const cudaError_t error = cudaGetDeviceProperties(&card, chosen); error != cudaSuccess) {
    return refusal(error);
  }
  if (10 * card.major + card.minor < 75) {
    return std::string(card.name) + " is older than compute capability 7.5";
  }
  return {};
}

}  // namespace gpufish::cuda
