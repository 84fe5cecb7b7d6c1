// Where work runs. Only the back end can change a result, and then by rounding alone.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include "kernels/batch.hpp"

namespace gpufish {

class CardBatch;

struct Machine {
  Backend backend = Backend::kReference;
  int threads = 1;
  int batch_size = 0;  // for each thread or stream; 0 leaves it to the back end
  // Called, from any thread, as work ends: how much is done, of how much.
  std::function<void(std::int64_t, std::int64_t)> progress;

  // Nobody has named a back end. So a GPU is taken where the work is worth it, and is dropped if it
  // disagrees with the reference.
  bool gpu_on_trial = false;
  // If set, work at which the GPU fails goes to the CPU. This is then told why, from any thread.
  std::function<void(const std::string&)> falling_back;
  // Called as a single fit goes on, with a guess at the share that is done.
  std::function<void(double)> search_progress;
  // Single fits search on the host. If no larger work follows, a GPU takes their large Hessians.
  bool single_hessians_on_card = false;
  CardBatch* card = nullptr;  // the batch that populations are being simulated for
  std::string why_not_gpu;    // if one was on trial, and was not taken

  // How to share out `tasks`: `sharers` is the number of batches worth making.
  BatchRequest request(int tasks) const;
  // The same back end for work inside one thread's task.
  Machine alone() const {
    return {backend, 1, batch_size, {}, false, falling_back, {}, single_hessians_on_card};
  }
  // For work too small to be worth a GPU's launches.
  Backend host_backend() const { return backend == Backend::kCuda ? best_cpu_backend() : backend; }
  Machine host() const {
    Machine own = *this;
    own.backend = host_backend();
    return own;
  }
  // Each takes some tens of kilobytes on the host, and with its events some megabytes.
  std::size_t populations_at_once(bool keeps_events) const {
    return backend != Backend::kCuda ? 1 : (keeps_events ? 64 : 4096);
  }
  // Calls work(*this), and then again on the CPU if it may fall back.
  void with_room(const std::function<void(const Machine&)>& work) const;
};

// The cores that this process may use.
int available_cores();

// Calls work(0), work(1), ... on the machine's threads.
void for_each_task(int tasks, const Machine& machine, const std::function<void(int)>& work);

// Calls work(first, end) for runs of `count` items, of which one thread takes `grain` at a time.
void share_out(std::size_t count, std::size_t grain, const Machine& machine,
               const std::function<void(std::size_t, std::size_t)>& work);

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
  bool has_more() const { return next_ < tasks_; }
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
