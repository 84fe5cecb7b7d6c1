// Device memory. Thrust is hidden behind it, because its headers take long to compile.
#pragma once

#include <cstddef>
#include <memory>

namespace gpufish::cuda {

struct FreeOnDevice {
  void operator()(std::byte* first) const noexcept;
};
using DeviceMemory = std::unique_ptr<std::byte, FreeOnDevice>;

// It throws DeviceFull, whatever the cause of its failure.
DeviceMemory allocate_on_device(std::size_t bytes);

}  // namespace gpufish::cuda
