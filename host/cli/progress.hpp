// A progress bar that appears only once work has taken a moment, and leaves no trace.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <ostream>

namespace gpufish {

class ProgressBar {
 public:
  explicit ProgressBar(std::ostream& terminal,
                       std::chrono::milliseconds delay = std::chrono::milliseconds(300))
      : terminal_(terminal), next_draw_(Clock::now() + delay) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  // Any thread may call it.
  void update(std::int64_t done, std::int64_t total);

 private:
  using Clock = std::chrono::steady_clock;

  void erase();

  std::ostream& terminal_;
  std::mutex mutex_;
  Clock::time_point next_draw_;
  bool visible_ = false;
};

}  // namespace gpufish
