// Device memory. Thrust is hidden behind it, because its headers take long to compile.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace gpufish::cuda {

// It throws when a CUDA call fails.
class DeviceMemory {
 public:
  DeviceMemory();
  DeviceMemory(const DeviceMemory&) = delete;
  DeviceMemory& operator=(const DeviceMemory&) = delete;
  ~DeviceMemory();

  // It never shrinks, so that rounds after the first allocate nothing. Growing leaves only zeros.
  void* reserve(std::size_t bytes);
  void upload(std::span<const std::byte> bytes, std::size_t offset);
  void download(std::span<std::byte> bytes, std::size_t offset);

 private:
  struct Vector;
  std::unique_ptr<Vector> vector_;
};

}  // namespace gpufish::cuda
