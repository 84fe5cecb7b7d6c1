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
  // On a CPU the batch should stay in a core's own cache. The largest cards run about 16,000 lanes
  // at once, and a second batch of those keeps one busy while the host attends to the first.
  const int usual = batch_size > 0 ? batch_size : (backend == Backend::kCuda ? 16'384 : 16);
  const int batches =
      backend == Backend::kCuda ? std::min(threads, tasks > usual ? 2 : 1) : threads;
  const int share = (tasks + batches - 1) / batches;
  const int capacity = std::max(1, std::min(share, usual));
  return {backend, capacity, std::clamp((tasks + capacity - 1) / capacity, 1, batches)};
}

void Machine::with_room(const std::function<void(const Machine&)>& work) const {
  try {
    work(*this);
  } catch (const DeviceFault& error) {
    if (!falling_back) throw;
    falling_back(error.what());
    work(host());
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

void share_out(std::size_t count, std::size_t grain, const Machine& machine,
               const std::function<void(std::size_t, std::size_t)>& work) {
  if (machine.threads == 1 || count <= grain) return work(0, count);
  for_each_task(static_cast<int>((count + grain - 1) / grain), {.threads = machine.threads},
                [&](int run) { work(run * grain, std::min(count, (run + 1) * grain)); });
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
