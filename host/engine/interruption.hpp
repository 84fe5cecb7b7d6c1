// A caller's wish to stop, which long work looks at as it goes.
#pragma once

#include <atomic>
#include <exception>

namespace gpufish {

struct Interrupted : std::exception {
  const char* what() const noexcept override { return "the run was interrupted"; }
};

// While it lasts, this thread and those that a TaskQueue starts for it watch the flag, if any.
class StopWatcher {
 public:
  explicit StopWatcher(const std::atomic<bool>* flag);
  StopWatcher(const StopWatcher&) = delete;
  StopWatcher& operator=(const StopWatcher&) = delete;
  ~StopWatcher();

  static const std::atomic<bool>* flag();

 private:
  const std::atomic<bool>* before_;
};

// Throws Interrupted if the flag is set.
void stop_if_asked();

}  // namespace gpufish
