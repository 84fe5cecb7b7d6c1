#include "host/engine/interruption.hpp"

#include <utility>

namespace gpufish {
namespace {

thread_local const std::atomic<bool>* watched_flag = nullptr;

}  // namespace

StopWatcher::StopWatcher(const std::atomic<bool>* flag)
    : before_(std::exchange(watched_flag, flag)) {}

StopWatcher::~StopWatcher() { watched_flag = before_; }

const std::atomic<bool>* StopWatcher::flag() { return watched_flag; }

void stop_if_asked() {
  if (watched_flag != nullptr && *watched_flag) throw Interrupted();
}

}  // namespace gpufish
