#include "host/cli/progress.hpp"

#include <fmt/core.h>

namespace gpufish {

void ProgressBar::update(std::int64_t done, std::int64_t total) {
  constexpr int kWidth = 30;
  const std::lock_guard lock(mutex_);
  if (done >= total) return erase();
  if (Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + std::chrono::milliseconds(100);
  visible_ = true;
  terminal_ << fmt::format("\r[{:<{}}] {:3}%  {} of {}\x1b[K",
                           std::string(kWidth * done / total, '#'), kWidth, 100 * done / total,
                           done, total)
            << std::flush;
}

void ProgressBar::erase() {
  if (visible_) terminal_ << "\r\x1b[K" << std::flush;
  visible_ = false;
}

}  // namespace gpufish
