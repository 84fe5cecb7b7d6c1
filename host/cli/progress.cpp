#include "host/cli/progress.hpp"

#include <fmt/format.h>

namespace gpufish {

void ProgressBar::use_lines() {
  uses_lines_ = true;
  set_interval(std::chrono::seconds(1));
}

void ProgressBar::draw(double share, const std::string& text) {
  constexpr int kWidth = 30;
  if (text.empty()) return erase();
  const std::lock_guard lock(drawing_);
  visible_ = !uses_lines_;
  const std::string bar(static_cast<int>(kWidth * share), '#');
  terminal_ << (uses_lines_ ? fmt::format("gpufit: progress: {}\n", text)
                            : fmt::format("\r[{:<{}}] {}\x1b[K", bar, kWidth, text))
            << std::flush;
}

void ProgressBar::erase() {
  const std::lock_guard lock(drawing_);
  if (visible_) terminal_ << "\r\x1b[K" << std::flush;
  visible_ = false;
}

}  // namespace gpufish
