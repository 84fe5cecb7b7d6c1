#include "streams.hpp"

#include <utility>

#include "findings.hpp"

namespace vcard {
namespace {

// Each thread has a default stream of its own.
const void* queue_of(cudaStream_t stream) {
  thread_local const char own = 0;
  const bool is_default = stream == nullptr || stream == cudaStreamPerThread;
  return is_default ? static_cast<const void*>(&own) : stream;
}

}  // namespace

void Streams::add(cudaStream_t stream, Work work) {
  static const bool defers = setting("VCARD_DEFER") != 0;
  if (!defers) return work();
  queues_[queue_of(stream)].push_back(std::move(work));
}

void Streams::wait(cudaStream_t stream) {
  for (const Work& work : std::exchange(queues_[queue_of(stream)], {})) work();
}

void Streams::wait_for_all() {
  for (const auto& [stream, queue] : std::exchange(queues_, {})) {
    for (const Work& work : queue) work();
  }
}

}  // namespace vcard
