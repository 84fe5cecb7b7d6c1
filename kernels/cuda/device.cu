#include "kernels/cuda/device.hpp"

#include <cuda_runtime.h>

#include <atomic>

#include "kernels/cuda/stream.cuh"

namespace gpufish::cuda {
namespace {

std::atomic<int> chosen = 0;

// It is built for the same cards as every other kernel, so if it loads, they do.
__global__ void probe() {}

}  // namespace

void choose_device(int number) { chosen = number; }

void use_chosen_device() { check(cudaSetDevice(chosen), "choosing the device"); }

std::string why_no_device() {
  const auto refusal = [](cudaError_t error) {
    static_cast<void>(cudaGetLastError());  // or the next launch would seem to have failed
    return std::string("no usable CUDA device: ") + cudaGetErrorString(error);
  };
  int count = 0;
  if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess) {
    return refusal(error);
  }
  if (count == 0) return refusal(cudaErrorNoDevice);
  if (chosen >= count)
    return "the CUDA devices are numbered from 0 to " + std::to_string(count - 1);
  // This fails on a card that another program has to itself.
  if (const cudaError_t error = cudaSetDevice(chosen); error != cudaSuccess) return refusal(error);
  cudaFuncAttributes attributes{};
  if (const cudaError_t error = cudaFuncGetAttributes(&attributes, probe); error != cudaSuccess) {
    return refusal(error) + "; build with -DCMAKE_CUDA_ARCHITECTURES=native, or update the driver";
  }
  return {};
}

}  // namespace gpufish::cuda
