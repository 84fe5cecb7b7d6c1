// Runs kernel bodies and copies on the card. The tests have a twin that runs them on host threads.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <string>

#include "kernels/cuda/device.hpp"
#include "kernels/cuda/workspace.hpp"

namespace gpufish::cuda {

inline void check(cudaError_t error, const char* action) {
  if (error == cudaSuccess) return;
  // A kernel's fault comes to light in whichever call is next.
  const bool is_kernels = error == cudaErrorIllegalAddress || error == cudaErrorLaunchTimeout ||
                          error == cudaErrorMisalignedAddress || error == cudaErrorLaunchFailure;
  const std::string message = std::string("CUDA failed while ") +
                              (is_kernels ? "running a kernel" : action) + ": " +
                              cudaGetErrorString(error);
  static_cast<void>(cudaGetLastError());  // or the next launch would seem to have failed
  if (error == cudaErrorMemoryAllocation) throw DeviceFull(message);
  throw DeviceFault(message);
}

template <class Body>
concept HasChoiceOfThreads = Body::kFewestThreads >
0;

// With 0 threads, their number is that of the launch.
template <int kThreads>
struct DeviceBlock {
  std::byte* memory;

  __device__ int index() const { return static_cast<int>(blockIdx.x); }
  __device__ int thread() const { return static_cast<int>(threadIdx.x); }
  __device__ int threads() const { return kThreads > 0 ? kThreads : static_cast<int>(blockDim.x); }
  __device__ std::byte* shared() const { return memory; }
  __device__ void barrier() const { __syncthreads(); }
  __device__ static int add(std::int32_t& cell, int count) { return atomicAdd(&cell, count); }

  // In a block of one warp, it gives each thread all their values combined, and ends in a barrier.
  template <class Combine>
  __device__ double across_warp(double mine, const Combine& combine) const {
    static_assert(kThreads == 32);
    for (int apart = 16; apart > 0; apart /= 2)
      mine = combine(mine, __shfl_xor_sync(0xffffffffU, mine, apart));
    barrier();
    return mine;
  }
};

// Asking for only one block at a time stops the compiler from spilling registers to fit in more.
template <class Body>
__global__ void __launch_bounds__(Body::kThreads, 1) run_blocks(const __grid_constant__ Body body) {
  extern __shared__ __align__(16) std::byte shared_memory[];
  body(DeviceBlock < HasChoiceOfThreads<Body> ? 0 : Body::kThreads > {shared_memory});
}

// Its work runs in order, beside the host and beside that of other streams.
class DeviceStream {
 public:
  using Block = DeviceBlock<1>;  // for sizes, which are the same in every block

  // Pinned, so that a copy to or from it does not hold the host up.
  class HostMemory {
   public:
    explicit HostMemory(std::size_t bytes) {
      void* first = nullptr;
      use(chosen_device());
      check(cudaMallocHost(&first, bytes), "pinning host memory");
      first_.reset(first);
    }
    std::byte* get() const { return static_cast<std::byte*>(first_.get()); }

   private:
    std::unique_ptr<void, cudaError_t (*)(void*)> first_{nullptr, cudaFreeHost};
  };

  DeviceStream() {
    use(device_);
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "making a stream");
    check(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, device_),
          "reading the device's attributes");
  }
  DeviceStream(const DeviceStream&) = delete;
  DeviceStream& operator=(const DeviceStream&) = delete;
  ~DeviceStream() {
    if (is_busy_) cudaStreamSynchronize(stream_);
    cudaStreamDestroy(stream_);
  }

  bool is_on_chosen_device() const { return device_ == chosen_device(); }
  static std::size_t staging_bytes() { return std::size_t{8} << 20; }
  static bool keeps_arrays_apart() { return std::getenv("GPUFIT_CUDA_APART") != nullptr; }

  static DeviceMemory allocate(std::size_t bytes) {
    try {
      return allocate_on_device(bytes);
    } catch (const DeviceFull&) {
      // After a kernel's fault every allocation fails, and that fault is then the cause.
      check(cudaDeviceSynchronize(), "running a kernel");
      throw;
    }
  }

  // As simulate_in, which is compiled once for all models.
  static std::vector<Harvest> simulate(Workspace<DeviceStream>& space,
                                       std::span<const Population> populations, bool keeps_events,
                                       const Rows<double>& tables);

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
    int threads = Body::kThreads;
    if constexpr (HasChoiceOfThreads<Body>) {
      // A multiprocessor has registers for one block of the most threads, or two of half as many.
      while (threads > Body::kFewestThreads &&
             blocks > multiprocessors_ * (Body::kThreads / threads))
        threads /= 2;
    }
    run_blocks<<<blocks, threads, shared, busy()>>>(body);
    check(cudaGetLastError(), "launching a kernel");
  }
  // The host's side of a copy must be left alone until the stream has been waited for.
  void upload(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, busy()), "copying");
  }
  void download(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, busy()), "copying");
  }
  void clear(void* first, std::size_t bytes) {
    check(cudaMemsetAsync(first, 0, bytes, busy()), "clearing memory");
  }
  void wait() {
    if (std::exchange(is_busy_, false)) check(cudaStreamSynchronize(stream_), "running a kernel");
  }

 private:
  // CUDA keeps a current device for each thread, and a stream may pass from one thread to another.
  static void use(int device) { check(cudaSetDevice(device), "choosing the device"); }

  cudaStream_t busy() {
    if (!std::exchange(is_busy_, true)) use(device_);
    return stream_;
  }

  int device_ = chosen_device();
  int multiprocessors_ = 0;
  cudaStream_t stream_ = nullptr;
  bool is_busy_ = false;
};

}  // namespace gpufish::cuda
