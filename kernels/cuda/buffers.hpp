// Typed arrays in device memory.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "kernels/cuda/block_team.hpp"
#include "kernels/cuda/bodies.hpp"
#include "kernels/cuda/memory.hpp"

namespace gpufish::cuda {

template <class T>
class Buffer {
 public:
  T* reserve(std::size_t count) { return static_cast<T*>(memory_.reserve(count * sizeof(T))); }
  Rows<T> rows(std::size_t count, std::size_t width) { return {reserve(count * width), width}; }

  T* upload(std::span<const T> values, std::size_t offset = 0) {
    T* first = reserve(offset + values.size());
    memory_.upload(std::as_bytes(values), offset * sizeof(T));
    return first;
  }
  void download(std::span<T> values, std::size_t offset = 0) {
    memory_.download(std::as_writable_bytes(values), offset * sizeof(T));
  }

 private:
  DeviceMemory memory_;
};

// Read-only arrays of any type, kept on the device for as long as this lives.
class Uploads {
 public:
  template <class T>
  const T* operator()(const std::vector<T>& values) {
    DeviceMemory& memory = arrays_.emplace_back();
    const void* first = memory.reserve(values.size() * sizeof(T));
    memory.upload(std::as_bytes(std::span(values)), 0);
    return static_cast<const T*>(first);
  }

 private:
  std::deque<DeviceMemory> arrays_;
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
