#include "kernels/cuda/device.hpp"

#include <cuda_runtime.h>

#include <atomic>

#include "kernels/cuda/stream.cuh"

namespace gpufish::cuda {
namespace {

std::atomic<int> chosen = 0;

// It is built for the same cards as every other kernel, so if it loads, they do.
__global__ void probe() {}

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

double attribute(cudaDeviceAttr which) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, which, chosen), "reading the device's attributes");
  return value;
}

// Each lane does a multiplication and an addition a cycle. Turing and the A100 have 64 lanes of
// single precision in a multiprocessor, and the other supported cards 128.
double double_gigaflops() {
  const double capability = 10 * attribute(cudaDevAttrComputeCapabilityMajor) +
                            attribute(cudaDevAttrComputeCapabilityMinor);
  const double lanes = (capability <= 80 ? 64 : 128) * attribute(cudaDevAttrMultiProcessorCount);
  return 2.0 * lanes * 1e-6 * attribute(cudaDevAttrClockRate) /
         attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio);
}

}  // namespace

void choose_device(int number) { chosen = number; }
int chosen_device() { return chosen; }

CardFacts card_facts() {
  const auto refusal = [](cudaError_t error) {
    static_cast<void>(cudaGetLastError());  // or the next launch would seem to have failed
    return std::string("no usable CUDA device: ") + cudaGetErrorString(error);
  };
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
    return {false, "no usable CUDA device: there is no NVIDIA driver"};
  int count = 0;
  const cudaError_t counting = cudaGetDeviceCount(&count);
  if (counting == cudaErrorInsufficientDriver) {
    return {true, refusal(counting) + " (the driver serves CUDA " + version_text(driver) +
                      ", and this gpufit needs " + version_text(CUDART_VERSION / 1000 * 1000) +
                      "); update the driver"};
  }
  if (counting != cudaSuccess) return {counting != cudaErrorNoDevice, refusal(counting)};
  if (count == 0) return {false, refusal(cudaErrorNoDevice)};
  if (chosen >= count)
    return {true, "the CUDA devices are numbered from 0 to " + std::to_string(count - 1)};
  // This fails on a card that another program has to itself.
  if (const cudaError_t error = cudaSetDevice(chosen); error != cudaSuccess)
    return {true, refusal(error)};
  cudaFuncAttributes attributes{};
  if (const cudaError_t error = cudaFuncGetAttributes(&attributes, probe); error != cudaSuccess) {
    const bool lacks_code = error == cudaErrorNoKernelImageForDevice ||
                            error == cudaErrorInvalidDeviceFunction ||
                            error == cudaErrorUnsupportedPtxVersion;
    return {true, refusal(error) + (lacks_code ? "; build with -DCMAKE_CUDA_ARCHITECTURES=native, "
                                                 "or update the driver"
                                               : "")};
  }
  try {
    return {true, "", double_gigaflops()};
  } catch (const DeviceFault& fault) {
    return {true, fault.what()};
  }
}

}  // namespace gpufish::cuda
