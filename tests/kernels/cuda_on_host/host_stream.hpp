// The twin of kernels/cuda/stream.cuh: each block runs as real threads around a real barrier, so
// that the sanitizers see a missing barrier as a race and a wrong index as an overflow.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstring>
#include <thread>
#include <vector>

namespace gpufish::test {

struct HostBlock {
  int number;
  int member;
  int members;
  std::byte* memory;
  pthread_barrier_t* meeting;

  int index() const { return number; }
  int thread() const { return member; }
  int threads() const { return members; }
  std::byte* shared() const { return memory; }
  void barrier() const { pthread_barrier_wait(meeting); }
  static int add(std::int32_t& cell, int count) {
    return std::atomic_ref(cell).fetch_add(count, std::memory_order_relaxed);
  }
};

struct HostStream {
  using Block = HostBlock;

  class HostMemory {
   public:
    void* reserve(std::size_t bytes) {
      if (bytes_.size() < bytes) bytes_.resize(bytes);
      return bytes_.data();
    }

   private:
    std::vector<std::byte> bytes_;
  };

  static inline int threads = 5;  // for each lane of a block; 0 for as many as on the card
  static inline std::size_t shared = 48 * 1024UL;
  static inline std::size_t free = 1UL << 30;

  static std::size_t shared_bytes() { return shared; }
  static std::size_t free_bytes() { return free; }

  static void upload(void* to, const void* from, std::size_t bytes) {
    if (bytes > 0) std::memcpy(to, from, bytes);
  }
  static void clear(void* first, std::size_t bytes) { std::memset(first, 0, bytes); }
  // As on a card, the copy is there only once it has been waited for.
  void download(void* to, const void* from, std::size_t bytes) {
    const auto* first = static_cast<const std::byte*>(from);
    arriving.emplace_back(to, std::vector(first, first + bytes));
  }
  void wait() {
    for (const auto& [to, bytes] : arriving) upload(to, bytes.data(), bytes.size());
    arriving.clear();
  }

  // Two blocks run at a time, so that races between blocks show too.
  template <class Body>
  static void launch(const Body& body, int blocks, std::size_t bytes) {
    const int members = Body::kLanes > 1 ? Body::kLanes * std::min(threads, 2) : threads;
    const auto run_blocks = [&](int first) {
      for (int block = first; block < blocks; block += 2)
        run_block(body, block, threads > 0 ? members : Body::kThreads, bytes);
    };
    const std::jthread odd(run_blocks, 1);
    run_blocks(0);
  }

  template <class Body>
  static void run_block(const Body& body, int block, int members, std::size_t bytes) {
    // Shared memory starts as junk on a card; these bytes make NaNs.
    std::vector<std::byte> memory(bytes, std::byte{0xff});
    pthread_barrier_t meeting;
    pthread_barrier_init(&meeting, nullptr, members);
    {
      std::vector<std::jthread> team;
      team.reserve(members);
      for (int member = 0; member < members; ++member) {
        team.emplace_back([&, member] {
          body(HostBlock{block, member, members, memory.data(), &meeting});
        });
      }
    }
    pthread_barrier_destroy(&meeting);
  }

  std::vector<std::pair<void*, std::vector<std::byte>>> arriving;
};

}  // namespace gpufish::test
