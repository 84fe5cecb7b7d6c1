// The order of a program's work. CUDA promises only that each stream's work is done in turn, by the
// time that something has waited for it. With VCARD_DEFER it is done no sooner than that.
#pragma once

#include <driver_types.h>

#include <deque>
#include <functional>
#include <map>

namespace vcard {

class Streams {
 public:
  using Work = std::function<void()>;

  void add(cudaStream_t stream, Work work);
  void wait(cudaStream_t stream);
  void wait_for_all();

 private:
  std::map<const void*, std::deque<Work>> queues_;
};

}  // namespace vcard
