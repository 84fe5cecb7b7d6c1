// Device memory, through Thrust, which throws when a CUDA call fails.
#pragma once

#include <thrust/copy.h>
#include <thrust/device_vector.h>

#include <memory>
#include <span>
#include <vector>

#include "kernels/cuda/block_team.hpp"
#include "kernels/cuda/bodies.hpp"

namespace gpufish::cuda {

// Grows as needed and never shrinks, so that rounds after the first allocate nothing.
template <class T>
class Buffer {
 public:
  T* reserve(std::size_t count) {
    if (values_.size() < count) {
      values_ = thrust::device_vector<T>();  // frees the old memory first
      values_.resize(count);
    }
    return thrust::raw_pointer_cast(values_.data());
  }
  Rows<T> rows(std::size_t count, std::size_t width) { return {reserve(count * width), width}; }

  T* upload(std::span<const T> values, std::size_t offset = 0) {
    T* memory = reserve(offset + values.size());
    thrust::copy(values.data(), values.data() + values.size(), at(offset));
    return memory;
  }
  void download(std::span<T> values, std::size_t offset = 0) {
    thrust::copy(at(offset), at(offset + values.size()), values.data());
  }

 private:
  auto at(std::size_t offset) { return values_.begin() + static_cast<std::ptrdiff_t>(offset); }

  thrust::device_vector<T> values_;
};

// Read-only arrays of any type, kept on the device for as long as this lives.
class Uploads {
 public:
  template <class T>
  const T* operator()(const std::vector<T>& values) {
    auto buffer = std::make_shared<Buffer<T>>();
    buffers_.push_back(buffer);
    return buffer->upload(values);
  }

 private:
  std::vector<std::shared_ptr<void>> buffers_;
};

// Launches `body` with `width` values of workspace for each block: in shared memory if they fit,
// and otherwise in `spill`.
template <class Launcher, class Body, class T>
void launch_with_workspace(Body body, std::size_t blocks, std::size_t width, Buffer<T>& spill) {
  const bool fits = team_bytes(Body::kThreads) + width * sizeof(T) <= Launcher::shared_bytes();
  if (!fits) body.spill = spill.rows(blocks, width);
  Launcher::launch(body, static_cast<int>(blocks), fits ? width * sizeof(T) : 0);
}

}  // namespace gpufish::cuda
