// Where work runs. Only the back end can change a result, and then by rounding alone.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include "kernels/batch.hpp"

namespace gpufish {

// A thread works on one batch's searches while a GPU evaluates the other.
constexpr int batches_per_thread(Backend backend) { return backend == Backend::kCuda ? 2 : 1; }

struct Machine {
  Backend backend = Backend::kReference;
  int threads = 1;
  int batch_size = 0;  // for each thread; 0 leaves it to the back end
  // Called, from any thread, as work ends: how much is done, of how much.
  std::function<void(std::int64_t, std::int64_t)> progress;

  // Nobody has named a back end. So a GPU is taken where the work is worth it, and is dropped if it
  // disagrees with the reference.
  bool gpu_on_trial = false;
  // If set, work for which the GPU has too little memory goes to the CPU. This is then told why,
  // from any thread.
  std::function<void(const std::string&)> falling_back;
  // Called as a single fit goes on, with a guess at the share that is done.
  std::function<void(double)> search_progress;

  // How to share out `tasks`: `sharers` is the number of batches worth making.
  BatchRequest request(int tasks) const;
  // The same back end for work inside one thread's task.
  Machine alone() const { return {backend, 1, batch_size, {}, false, falling_back}; }
  // For work too small to be worth a GPU's launches.
  Backend host_backend() const { return backend == Backend::kCuda ? best_cpu_backend() : backend; }
  std::size_t populations_at_once() const { return backend == Backend::kCuda ? 64 : 1; }
  // Calls work(*this), and then again on the CPU if it may fall back.
  void with_room(const std::function<void(const Machine&)>& work) const;
};

// The cores that this process may use.
int available_cores();

// Calls work(0), work(1), ... on the machine's threads.
void for_each_task(int tasks, const Machine& machine, const std::function<void(int)>& work);

// Tasks 0, 1, ... for threads to take.
class TaskQueue {
 public:
  struct Range {
    int first;
    int count;
  };

  TaskQueue(int tasks, const Machine& machine, int first = 0)
      : tasks_(tasks), machine_(machine), next_(first), done_(first) {}

  // No more than `most`; none once they have run out, or a thread has failed.
  Range take(int most);
  void finished(int count);
  // Runs `work` on that many threads, and rethrows the first failure once all have ended.
  void run(int threads, const std::function<void()>& work);

 private:
  int tasks_;
  const Machine& machine_;
  std::atomic<std::int64_t> next_;
  std::atomic<int> done_;
};

}  // namespace gpufish
