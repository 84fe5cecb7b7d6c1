#include "host/cli/progress.hpp"

#include <fmt/format.h>

#include <cmath>

namespace gpufish {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100.0) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000.0 ? fmt::format("{:.0f} min", seconds / 60.0)
                          : fmt::format("{:.1f} h", seconds / 3600.0);
}

}  // namespace

void ProgressBar::update(std::int64_t done, std::int64_t total) {
  draw(static_cast<double>(done) / static_cast<double>(total), total,
       fmt::format("{} of {}", done, total));
}

void ProgressBar::update_search(double share) { draw(share, 0, "of a single fit"); }

void ProgressBar::draw(double share, std::int64_t stage, const std::string& what) {
  constexpr int kWidth = 30;
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (!(share < 1.0)) {
    stage_ = -1;
    return erase();
  }
  if (stage != stage_ || share < first_share_) {
    stage_ = stage;
    began_ = now;
    first_share_ = share;
  }
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(uses_lines_ ? 1000 : 100);
  std::string text = fmt::format("{:3}%  {}", static_cast<int>(100 * share), what);
  if (share > first_share_) {
    const std::chrono::duration<double> taken = now - began_;
    text += fmt::format(", about {} left",
                        duration_text(taken.count() * (1.0 - share) / (share - first_share_)));
  }
  visible_ = !uses_lines_;
  const std::string bar(static_cast<int>(kWidth * share), '#');
  terminal_ << (uses_lines_ ? fmt::format("gpufit: progress: {}\n", text)
                            : fmt::format("\r[{:<{}}] {}\x1b[K", bar, kWidth, text))
            << std::flush;
}

void ProgressBar::erase() {
  const std::lock_guard lock(mutex_);
  if (visible_) terminal_ << "\r\x1b[K" << std::flush;
  visible_ = false;
}

}  // namespace gpufish
