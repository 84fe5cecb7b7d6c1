#include "host/engine/machine.hpp"

#include <sched.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace gpufish {

BatchRequest Machine::request(int tasks) const {
  // On a CPU the batch should stay in a core's own cache; a GPU needs thousands of blocks.
  const int usual = backend == Backend::kCuda ? 8192 : 16;
  const int batches = threads * batches_per_thread(backend);
  const int share = (tasks + batches - 1) / batches;
  const int capacity = std::max(1, std::min(share, batch_size > 0 ? batch_size : usual));
  return {backend, capacity, std::clamp((tasks + capacity - 1) / capacity, 1, batches)};
}

void Machine::with_room(const std::function<void(const Machine&)>& work) const {
  try {
    work(*this);
  } catch (const DeviceFull& error) {
    if (!falling_back) throw;
    falling_back(error.what());
    Machine host = *this;
    host.backend = best_cpu_backend();
    work(host);
  }
}

int available_cores() {
  // A cluster's scheduler grants a job only some of the node's cores.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void for_each_task(int tasks, const Machine& machine, const std::function<void(int)>& work) {
  TaskQueue queue(tasks, machine);
  queue.run(std::min(tasks, machine.threads), [&] {
    for (auto range = queue.take(1); range.count > 0; range = queue.take(1)) {
      work(range.first);
      queue.finished(1);
    }
  });
}

TaskQueue::Range TaskQueue::take(int most) {
  const auto first = static_cast<int>(std::min<std::int64_t>(next_.fetch_add(most), tasks_));
  return {first, std::min(most, tasks_ - first)};
}

void TaskQueue::finished(int count) {
  const int done = done_ += count;
  if (machine_.progress) machine_.progress(done, tasks_);
}

void TaskQueue::run(int threads, const std::function<void()>& work) {
  std::exception_ptr failure;
  std::once_flag first_failure;
  const auto guarded = [&] {
    try {
      work();
    } catch (...) {
      next_ = tasks_;
      std::call_once(first_failure, [&] { failure = std::current_exception(); });
    }
  };
  {
    std::vector<std::jthread> helpers;
    try {
      for (int i = 1; i < threads; ++i) helpers.emplace_back(guarded);
    } catch (const std::system_error& error) {
      next_ = tasks_;
      throw std::runtime_error("cannot start " + std::to_string(threads) + " threads (" +
                               error.what() + "); try a smaller --threads");
    }
    guarded();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace gpufish
