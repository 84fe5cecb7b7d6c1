// The tests compile this as C++, with Thrust's host system standing in for the device.
#include "kernels/cuda/memory.hpp"

#include <thrust/copy.h>
#include <thrust/device_vector.h>

namespace gpufish::cuda {

struct DeviceMemory::Vector {
  thrust::device_vector<char> bytes;

  auto at(std::size_t offset) { return bytes.begin() + static_cast<std::ptrdiff_t>(offset); }
};

DeviceMemory::DeviceMemory() : vector_(std::make_unique<Vector>()) {}
DeviceMemory::~DeviceMemory() = default;

void* DeviceMemory::reserve(std::size_t bytes) {
  if (vector_->bytes.size() < bytes) {
    vector_->bytes = thrust::device_vector<char>();  // frees the old memory first
    vector_->bytes.resize(bytes);
  }
  return thrust::raw_pointer_cast(vector_->bytes.data());
}

void DeviceMemory::upload(std::span<const std::byte> bytes, std::size_t offset) {
  const auto* first = reinterpret_cast<const char*>(bytes.data());
  thrust::copy(first, first + bytes.size(), vector_->at(offset));
}

void DeviceMemory::download(std::span<std::byte> bytes, std::size_t offset) {
  thrust::copy(vector_->at(offset), vector_->at(offset + bytes.size()),
               reinterpret_cast<char*>(bytes.data()));
}

}  // namespace gpufish::cuda
