#include "host/engine/machine.hpp"

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "host/engine/interruption.hpp"
#include "host/platform/platform.hpp"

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
  if (const int granted = platform::granted_cores(); granted > 0) return granted;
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
  stop_if_asked();
  const auto first = static_cast<int>(std::min<std::int64_t>(next_.fetch_add(most), tasks_));
  return {first, std::min(most, tasks_ - first)};
}

void TaskQueue::finished(int count) {
  const int done = done_ += count;
  if (machine_.progress) machine_.progress(done, tasks_);
}

void TaskQueue::run(int threads, const std::function<void()>& work) {
  std::exception_ptr failure;
  std::mutex mutex;
  const auto fail = [&](const std::exception_ptr& cause) {
    const std::lock_guard lock(mutex);
    next_ = tasks_;
    if (!failure) failure = cause;
  };
  const auto guarded = [&, flag = StopWatcher::flag()] {
    const StopWatcher watcher(flag);
    try {
      work();
    } catch (...) {
      fail(std::current_exception());
    }
  };
  std::vector<std::thread> helpers;
  helpers.reserve(std::max(threads, 0));
  try {
    for (int i = 1; i < threads; ++i) helpers.emplace_back(guarded);
  } catch (const std::system_error& error) {
    fail(std::make_exception_ptr(std::runtime_error("cannot start " + std::to_string(threads) +
                                                    " threads (" + error.what() +
                                                    "); try a smaller --threads")));
  }
  guarded();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace gpufish
