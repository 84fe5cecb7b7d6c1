// Puts progress into words, with the time left. It speaks only once work has taken a moment.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>

namespace gpufish {

class ProgressMeter {
 public:
  // It is given the share that is done, and the words, which are empty at the end of a stage.
  using Show = std::function<void(double, const std::string&)>;
  static constexpr std::chrono::milliseconds kDelay{300};

  explicit ProgressMeter(Show show, std::chrono::milliseconds delay = kDelay)
      : show_(std::move(show)), next_show_(Clock::now() + delay) {}

  void set_interval(std::chrono::milliseconds interval) { interval_ = interval; }

  // Any thread may call these. A single search can only guess at its share.
  void update(std::int64_t done, std::int64_t total);
  void update_search(double share);

 private:
  using Clock = std::chrono::steady_clock;

  void tell(double share, std::int64_t stage, const std::string& what);

  Show show_;
  std::mutex mutex_;
  std::chrono::milliseconds interval_{100};
  Clock::time_point next_show_;
  // Where the present stage was first seen. Work that was resumed so does not count as quick.
  std::int64_t stage_ = -1;
  Clock::time_point began_;
  double first_share_ = 0.0;
};

}  // namespace gpufish
