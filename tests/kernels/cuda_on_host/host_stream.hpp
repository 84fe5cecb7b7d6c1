// The twin of kernels/cuda/stream.cuh: each block runs as real threads around a real barrier, so
// that the sanitizers see a missing barrier as a race and a wrong index as an overflow.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstring>
#include <functional>
#include <numeric>
#include <thread>
#include <vector>

#include "kernels/cuda/simulator.hpp"

namespace gpufish::test {

struct HostBlock {
  int number;
  int member;
  int members;
  std::byte* memory;
  pthread_barrier_t* meeting;
  double* passed;  // by member

  int index() const { return number; }
  int thread() const { return member; }
  int threads() const { return members; }
  std::byte* shared() const { return memory; }
  void barrier() const { pthread_barrier_wait(meeting); }
  static int add(std::int32_t& cell, int count) {
    return std::atomic_ref(cell).fetch_add(count, std::memory_order_relaxed);
  }
  template <class Combine>
  double across_warp(double mine, const Combine& combine) const {
    passed[member] = mine;
    barrier();
    const double all = std::accumulate(passed + 1, passed + members, passed[0], combine);
    barrier();
    return all;
  }
};

struct HostStream {
  using Block = HostBlock;

  class HostMemory {
   public:
    explicit HostMemory(std::size_t bytes) : bytes_(bytes) {}
    std::byte* get() { return bytes_.data(); }

   private:
    std::vector<std::byte> bytes_;
  };

  static inline int threads = 5;  // for each lane of a block; 0 for as many as on a full card
  static inline std::size_t shared = 48 * 1024UL;
  static inline std::size_t free = 1UL << 30;

  static inline bool apart = true;  // so that AddressSanitizer knows the bounds of each array
  static inline std::atomic<int> allocations = 0;

  static std::size_t shared_bytes() { return shared; }
  static std::size_t free_bytes() { return free; }

  static std::size_t staging_bytes() { return 5000; }  // so that copies often have to wait
  static bool keeps_arrays_apart() { return apart; }
  static bool is_on_chosen_device() { return true; }
  static cuda::DeviceMemory allocate(std::size_t bytes) {
    ++allocations;
    return cuda::allocate_on_device(bytes);
  }
  static std::vector<Harvest> simulate(cuda::Workspace<HostStream>& space,
                                       std::span<const Population> populations, bool keeps_events,
                                       const cuda::Rows<double>& tables) {
    return cuda::simulate_in(space, populations, keeps_events, tables);
  }

  // As a card may, it does nothing until it is waited for.
  void upload(void* to, const void* from, std::size_t bytes) {
    work.emplace_back([=] { std::memcpy(to, from, bytes); });
  }
  void download(void* to, const void* from, std::size_t bytes) { upload(to, from, bytes); }
  void clear(void* first, std::size_t bytes) {
    work.emplace_back([=] { std::memset(first, 0, bytes); });
  }
  template <class Body>
  void launch(const Body& body, int blocks, std::size_t bytes) {
    work.emplace_back([=] { run_launch(body, blocks, bytes); });
  }
  void wait() {
    for (const auto& step : std::exchange(work, {})) step();
  }

  // Two blocks run at a time, so that races between blocks show too.
  template <class Body>
  static void run_launch(const Body& body, int blocks, std::size_t bytes) {
    const int members = Body::kLanes > 1 ? Body::kLanes * std::min(threads, 2) : threads;
    const auto run_blocks = [&](int first) {
      for (int block = first; block < blocks; block += 2)
        run_block(body, block, threads > 0 ? members : std::min(Body::kThreads, 256), bytes);
    };
    const std::jthread odd(run_blocks, 1);
    run_blocks(0);
  }

  template <class Body>
  static void run_block(const Body& body, int block, int members, std::size_t bytes) {
    // Shared memory starts as junk on a card; these bytes make NaNs.
    std::vector<std::byte> memory(bytes, std::byte{0xff});
    std::vector<double> passed(members);
    pthread_barrier_t meeting;
    pthread_barrier_init(&meeting, nullptr, members);
    {
      std::vector<std::jthread> team;
      team.reserve(members);
      for (int member = 0; member < members; ++member) {
        team.emplace_back([&, member] {
          body(HostBlock{block, member, members, memory.data(), &meeting, passed.data()});
        });
      }
    }
    pthread_barrier_destroy(&meeting);
  }

  std::vector<std::function<void()>> work;
};

}  // namespace gpufish::test
