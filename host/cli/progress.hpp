// A progress bar with the time left. It appears only once work has taken a moment, and leaves no
// trace.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <ostream>
#include <string>

namespace gpufish {

class ProgressBar {
 public:
  explicit ProgressBar(std::ostream& terminal,
                       std::chrono::milliseconds delay = std::chrono::milliseconds(300))
      : terminal_(terminal), next_draw_(Clock::now() + delay) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  // For a log or another program: a line a second, in place of a bar.
  void use_lines() { uses_lines_ = true; }

  // Any thread may call these. A single search can only guess at its share.
  void update(std::int64_t done, std::int64_t total);
  void update_search(double share);
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  void draw(double share, std::int64_t stage, const std::string& what);

  std::ostream& terminal_;
  std::recursive_mutex mutex_;
  Clock::time_point next_draw_;
  bool visible_ = false;
  bool uses_lines_ = false;
  // Where the present stage was first seen. Work that was resumed so does not count as quick.
  std::int64_t stage_ = -1;
  Clock::time_point began_;
  double first_share_ = 0.0;
};

}  // namespace gpufish
