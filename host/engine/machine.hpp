// Where work runs. Only the back end can change a result, and then by rounding alone.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include "kernels/batch.hpp"

namespace gpufish {

struct Machine {
  Backend backend = Backend::kReference;
  int threads = 1;
  int batch_size = 0;  // for each thread; 0 leaves it to the back end
  // Called, from any thread, as work ends: how much is done, of how much.
  std::function<void(std::int64_t, std::int64_t)> progress;

  // A GPU that nobody asked for by name, and that is dropped if it disagrees with the reference.
  bool gpu_on_trial = false;

  // How to share out `tasks`: `sharers` is the number of threads worth starting.
  BatchRequest request(int tasks) const;
  // The same back end for work inside one thread's task.
  Machine alone() const { return {backend, 1, batch_size, {}}; }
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

  TaskQueue(int tasks, const Machine& machine) : tasks_(tasks), machine_(machine) {}

  // No more than `most`; none once they have run out, or a thread has failed.
  Range take(int most);
  void finished(int count);
  // Runs `work` on that many threads, and rethrows the first failure once all have ended.
  void run(int threads, const std::function<void()>& work);

 private:
  int tasks_;
  const Machine& machine_;
  std::atomic<std::int64_t> next_ = 0;
  std::atomic<int> done_ = 0;
};

}  // namespace gpufish
