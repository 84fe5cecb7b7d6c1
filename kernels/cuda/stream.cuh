// Runs kernel bodies and copies on the card. The tests have a twin that runs them on host threads.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>

#include "kernels/backend.hpp"

namespace gpufish::cuda {

inline void check(cudaError_t error, const char* action) {
  if (error == cudaSuccess) return;
  const std::string message =
      std::string("CUDA failed while ") + action + ": " + cudaGetErrorString(error);
  if (error != cudaErrorMemoryAllocation) throw std::runtime_error(message);
  static_cast<void>(cudaGetLastError());  // or the next launch would seem to have failed
  throw DeviceFull(message);
}

template <int kThreads>
struct DeviceBlock {
  std::byte* memory;

  __device__ int index() const { return static_cast<int>(blockIdx.x); }
  __device__ int thread() const { return static_cast<int>(threadIdx.x); }
  __device__ int threads() const { return kThreads; }
  __device__ std::byte* shared() const { return memory; }
  __device__ void barrier() const { __syncthreads(); }
  __device__ static int add(std::int32_t& cell, int count) { return atomicAdd(&cell, count); }
};

// Asking for only one block at a time stops the compiler from spilling registers to fit in more.
template <class Body>
__global__ void __launch_bounds__(Body::kThreads, 1) run_blocks(const __grid_constant__ Body body) {
  extern __shared__ __align__(16) std::byte shared_memory[];
  body(DeviceBlock<Body::kThreads>{shared_memory});
}

// Its work runs in order, beside the host and beside that of other streams.
class DeviceStream {
 public:
  using Block = DeviceBlock<1>;  // for sizes, which are the same in every block

  // Pinned, so that a copy to or from it does not hold the host up.
  class HostMemory {
   public:
    void* reserve(std::size_t bytes) {
      if (size_ < bytes) {
        void* first = nullptr;
        check(cudaMallocHost(&first, bytes), "pinning host memory");
        first_.reset(first);
        size_ = bytes;
      }
      return first_.get();
    }

   private:
    std::unique_ptr<void, cudaError_t (*)(void*)> first_{nullptr, cudaFreeHost};
    std::size_t size_ = 0;
  };

  DeviceStream() {
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "making a stream");
  }
  DeviceStream(const DeviceStream&) = delete;
  DeviceStream& operator=(const DeviceStream&) = delete;
  ~DeviceStream() {
    if (is_busy_) cudaStreamSynchronize(stream_);
    cudaStreamDestroy(stream_);
  }

  // What every supported card gives a block without being asked for more.
  static std::size_t shared_bytes() { return 48 * 1024; }

  static std::size_t free_bytes() {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "asking for free memory");
    return free;
  }

  template <class Body>
  void launch(const Body& body, int blocks, std::size_t shared) {
    is_busy_ = true;
    run_blocks<<<blocks, Body::kThreads, shared, stream_>>>(body);
    check(cudaGetLastError(), "launching a kernel");
  }
  // CUDA has read host memory that is not pinned by the time that this returns.
  void upload(void* to, const void* from, std::size_t bytes) {
    copy(to, from, bytes, cudaMemcpyHostToDevice);
  }
  void download(void* to, const void* from, std::size_t bytes) {
    copy(to, from, bytes, cudaMemcpyDeviceToHost);
  }
  void clear(void* first, std::size_t bytes) {
    is_busy_ = true;
    check(cudaMemsetAsync(first, 0, bytes, stream_), "clearing memory");
  }
  void wait() {
    is_busy_ = false;
    check(cudaStreamSynchronize(stream_), "running a kernel");
  }

 private:
  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
    if (bytes == 0) return;
    is_busy_ = true;
    check(cudaMemcpyAsync(to, from, bytes, kind, stream_), "copying");
  }

  cudaStream_t stream_ = nullptr;
  bool is_busy_ = false;
};

}  // namespace gpufish::cuda
