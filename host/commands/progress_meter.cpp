#include "host/commands/progress_meter.hpp"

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

void ProgressMeter::update(std::int64_t done, std::int64_t total) {
  tell(static_cast<double>(done) / static_cast<double>(total), total,
       fmt::format("{} of {}", done, total));
}

void ProgressMeter::update_search(double share) { tell(share, 0, "of a single fit"); }

void ProgressMeter::tell(double share, std::int64_t stage, const std::string& what) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (!(share < 1.0)) {
    stage_ = -1;
    return show_(1.0, {});
  }
  if (stage != stage_ || share < first_share_) {
    stage_ = stage;
    began_ = now;
    first_share_ = share;
  }
  if (now < next_show_) return;
  next_show_ = now + interval_;
  std::string text = fmt::format("{:3}%  {}", static_cast<int>(100 * share), what);
  if (share > first_share_) {
    const std::chrono::duration<double> taken = now - began_;
    text += fmt::format(", about {} left",
                        duration_text(taken.count() * (1.0 - share) / (share - first_share_)));
  }
  show_(share, text);
}

}  // namespace gpufish
