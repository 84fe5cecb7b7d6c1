// Device memory. Thrust is hidden behind it, because its headers take long to compile.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace gpufish::cuda {

// It throws when a CUDA call fails.
class DeviceMemory {
 public:
  // It never shrinks, so that rounds after the first allocate nothing. Growing leaves only zeros.
  void* reserve(std::size_t bytes);
  void upload(std::span<const std::byte> bytes, std::size_t offset);
  void download(std::span<std::byte> bytes, std::size_t offset);

 private:
  struct Free {
    void operator()(char* first) const noexcept;
  };

  std::unique_ptr<char, Free> first_;
  std::size_t size_ = 0;
};

}  // namespace gpufish::cuda
