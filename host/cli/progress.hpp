// A progress bar that leaves no trace.
#pragma once

#include <ostream>

#include "host/commands/progress_meter.hpp"

namespace gpufish {

class ProgressBar : public ProgressMeter {
 public:
  explicit ProgressBar(std::ostream& terminal, std::chrono::milliseconds delay = kDelay)
      : ProgressMeter([this](double share, const std::string& text) { draw(share, text); }, delay),
        terminal_(terminal) {}
  ~ProgressBar() { erase(); }

  // For a log or another program: a line a second, in place of a bar.
  void use_lines();
  void erase();

 private:
  void draw(double share, const std::string& text);

  std::ostream& terminal_;
  std::mutex drawing_;
  bool visible_ = false;
  bool uses_lines_ = false;
};

}  // namespace gpufish
