// Typed arrays in device memory. A `Stream` is kernels/cuda/stream.cuh's, or the tests' host twin.
#pragma once

#include <cstring>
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
  template <int kLanes = 1>
  Rows<T, kLanes> rows(std::size_t count, std::size_t width) {
    return {reserve(groups_of<kLanes>(count) * kLanes * width), width};
  }
  // The values need not outlive the call.
  template <class Stream>
  T* upload(Stream& stream, std::span<const T> values) {
    T* first = reserve(values.size());
    stream.upload(first, values.data(), values.size_bytes());
    return first;
  }

 private:
  DeviceMemory memory_;
};

// Read-only arrays of any type, which go to the device in one piece.
class Tables {
 public:
  // Returns view(place), where `place` takes a vector and returns its place on the device.
  template <class Stream, class View>
  auto upload(Stream& stream, const View& view) {
    std::vector<std::byte> bytes;
    std::byte* first = nullptr;
    const auto place = [&]<class T>(const std::vector<T>& values) {
      constexpr std::size_t kAlignment = 32;
      const std::size_t start = (bytes.size() + kAlignment - 1) / kAlignment * kAlignment;
      bytes.resize(start + values.size() * sizeof(T));
      if (!values.empty()) std::memcpy(&bytes[start], values.data(), values.size() * sizeof(T));
      return first == nullptr ? nullptr : reinterpret_cast<const T*>(first + start);
    };
    view(place);
    bytes.resize(bytes.size() + 1);  // so that there is a place even for no tables
    first = memory_.upload(stream, std::span<const std::byte>(bytes));
    bytes.clear();
    return view(place);
  }

 private:
  Buffer<std::byte> memory_;
};

// Rows on the device, with a copy in host memory that the device can reach while the host works.
template <class T, int kLanes, class Stream>
class Exchange {
 public:
  // Room on both sides. The stream must be idle if either grows.
  Rows<T, kLanes> reserve(Stream& stream, std::size_t count, std::size_t width) {
    count_ = count;
    device_ = memory_.template rows<kLanes>(count, width);
    // The last group's spare lanes are copied too.
    if (bytes() > cleared_) stream.clear(device_.first, cleared_ = bytes());
    host_ = {static_cast<T*>(pinned_.reserve(bytes())), width};
    return device_;
  }
  Rows<T, kLanes> send(Stream& stream, std::span<const T> values, std::size_t count) {
    reserve(stream, count, values.size() / count);
    for (std::size_t row = 0; row < count; ++row) {
      const auto to = host_[static_cast<int>(row)];
      for (std::size_t i = 0; i < host_.width; ++i) to[i] = values[row * host_.width + i];
    }
    stream.upload(device_.first, host_.first, bytes());
    return device_;
  }
  void fetch(Stream& stream) { stream.download(host_.first, device_.first, bytes()); }
  // Once the stream has been waited for.
  void read(std::span<T> values) const {
    for (std::size_t row = 0; row < count_; ++row) {
      const auto from = host_[static_cast<int>(row)];
      for (std::size_t i = 0; i < host_.width; ++i) values[row * host_.width + i] = from[i];
    }
  }

 private:
  std::size_t bytes() const {
    return groups_of<kLanes>(count_) * kLanes * device_.width * sizeof(T);
  }

  Buffer<T> memory_;
  typename Stream::HostMemory pinned_;
  Rows<T, kLanes> device_;
  Rows<T, kLanes> host_;
  std::size_t count_ = 0;
  std::size_t cleared_ = 0;
};

// Launches `body` with `width` values of workspace for each block: in shared memory if they fit,
// and otherwise in `spill`. Shared memory also has `own_bytes` before them.
template <class Stream, class Body, class T>
void launch_with_workspace(Stream& stream, Body body, std::size_t blocks, std::size_t width,
                           Buffer<T>& spill, std::size_t own_bytes = 0) {
  const bool fits = own_bytes + width * sizeof(T) <= Stream::shared_bytes();
  if (!fits) body.spill = spill.rows(blocks, width);
  stream.launch(body, static_cast<int>(blocks), own_bytes + (fits ? width * sizeof(T) : 0));
}

}  // namespace gpufish::cuda
