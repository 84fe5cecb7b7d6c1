// The tests compile this as C++, with Thrust's host system standing in for the device.
#include "kernels/cuda/memory.hpp"

#include <thrust/device_free.h>
#include <thrust/device_malloc.h>

#include <new>
#include <stdexcept>
#include <string>

#include "kernels/backend.hpp"

namespace gpufish::cuda {

DeviceMemory allocate_on_device(std::size_t bytes) {
  try {
    // The host system returns null where the device's throws.
    if (std::byte* first = thrust::device_malloc<std::byte>(bytes).get())
      return DeviceMemory(first);
    throw std::bad_alloc();
  } catch (const std::bad_alloc& error) {
    throw DeviceFull("the CUDA device could not give " + std::to_string(bytes) + " bytes (" +
                     error.what() + ")");
  }
}

// Once a kernel has faulted, every later CUDA call fails too. thrust::device_vector would throw
// from its destructor then, which ends the program before the fault can be reported.
void FreeOnDevice::operator()(std::byte* first) const noexcept {
  try {
    thrust::device_free(thrust::device_pointer_cast(first));
  } catch (const std::runtime_error&) {
    return;  // the memory has gone with the device's context
  }
}

}  // namespace gpufish::cuda
