// Runs a kernel body on the card. The tests have a twin of this that runs it on host threads.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "kernels/cuda/block_team.hpp"

namespace gpufish::cuda {

inline void check(cudaError_t error, const char* action) {
  if (error == cudaSuccess) return;
  throw std::runtime_error(std::string("CUDA failed while ") + action + ": " +
                           cudaGetErrorString(error));
}

struct DeviceBlock {
  std::byte* memory;

  __device__ int index() const { return static_cast<int>(blockIdx.x); }
  __device__ int thread() const { return static_cast<int>(threadIdx.x); }
  __device__ int threads() const { return static_cast<int>(blockDim.x); }
  __device__ std::byte* shared() const { return memory; }
  __device__ void barrier() const { __syncthreads(); }
  __device__ static int add(std::int32_t& cell, int count) { return atomicAdd(&cell, count); }
};

// Asking for only one block at a time stops the compiler from spilling registers to fit in more.
template <class Body>
__global__ void __launch_bounds__(Body::kThreads, 1) run_blocks(const __grid_constant__ Body body) {
  extern __shared__ __align__(16) std::byte shared_memory[];
  body(BlockTeam<DeviceBlock>(DeviceBlock{shared_memory}));
}

// Each host thread has a stream of its own, so one thread's L-BFGS overlaps another's kernels.
struct DeviceLauncher {
  // What every supported card gives a block without being asked for more.
  static std::size_t shared_bytes() { return 48 * 1024; }

  template <class Body>
  static void launch(const Body& body, int blocks, std::size_t workspace_bytes) {
    const std::size_t bytes = team_bytes(Body::kThreads) + workspace_bytes;
    run_blocks<<<blocks, Body::kThreads, bytes, cudaStreamPerThread>>>(body);
    check(cudaGetLastError(), "launching a kernel");
    check(cudaStreamSynchronize(cudaStreamPerThread), "running a kernel");
  }

  static std::size_t free_bytes() {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "asking for free memory");
    return free;
  }
};

}  // namespace gpufish::cuda
