// Device memory. Thrust is hidden behind it, because its headers take long to compile.
#pragma once

#include <cstddef>
#include <memory>

namespace gpufish::cuda {

class DeviceMemory {
 public:
  // It never shrinks, so that rounds after the first allocate nothing. Growing loses what it held.
  // It throws DeviceFull.
  void* reserve(std::size_t bytes);

 private:
  struct Free {
    void operator()(char* first) const noexcept;
  };

  std::unique_ptr<char, Free> first_;
  std::size_t size_ = 0;
};

}  // namespace gpufish::cuda
