// The tests compile this as C++, with Thrust's host system standing in for the device.
#include "kernels/cuda/memory.hpp"

#include <thrust/copy.h>
#include <thrust/device_free.h>
#include <thrust/device_malloc.h>
#include <thrust/fill.h>

#include <new>
#include <stdexcept>
#include <string>

namespace gpufish::cuda {
namespace {

thrust::device_ptr<char> at(char* first, std::size_t offset) {
  return thrust::device_pointer_cast(first + offset);
}

char* allocate(std::size_t bytes) {
  try {
    // The host system returns null where the device's throws.
    if (char* first = thrust::device_malloc<char>(bytes).get()) return first;
    throw std::bad_alloc();
  } catch (const std::bad_alloc& error) {
    throw std::runtime_error("the CUDA device could not give " + std::to_string(bytes) +
                             " bytes (" + error.what() + "); try a smaller --batch-size");
  }
}

}  // namespace

// Once a kernel has faulted, every later CUDA call fails too. thrust::device_vector would throw
// from its destructor then, which ends the program before the fault can be reported.
void DeviceMemory::Free::operator()(char* first) const noexcept {
  try {
    thrust::device_free(at(first, 0));
  } catch (const std::runtime_error&) {
    return;  // the memory has gone with the device's context
  }
}

void* DeviceMemory::reserve(std::size_t bytes) {
  if (size_ < bytes) {
    size_ = 0;
    first_.reset();  // before more is asked for
    first_.reset(allocate(bytes));
    thrust::fill_n(at(first_.get(), 0), bytes, char{0});
    size_ = bytes;
  }
  return first_.get();
}

void DeviceMemory::upload(std::span<const std::byte> bytes, std::size_t offset) {
  thrust::copy_n(reinterpret_cast<const char*>(bytes.data()), bytes.size(),
                 at(first_.get(), offset));
}

void DeviceMemory::download(std::span<std::byte> bytes, std::size_t offset) {
  thrust::copy_n(at(first_.get(), offset), bytes.size(), reinterpret_cast<char*>(bytes.data()));
}

}  // namespace gpufish::cuda
