// A stream with all the memory that its work will need. Allocating or freeing can stall every
// stream of a card, so it is done once, and the workspace then serves one job after another.
//
// Arrays are taken as from a stack. Only this stream touches them, and its work runs in order, so
// an array's place can be given out again without a wait. Every copy passes through pinned memory,
// which is used again only after one.
//
// A `Stream` is kernels/cuda/stream.cuh's, or the tests' host twin.
#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/lanes.hpp"
#include "kernels/cuda/memory.hpp"

namespace gpufish::cuda {

inline constexpr std::size_t kAlignment = 128;  // a line of the card's cache
// Enough for the alignment of the arrays of any one step.
inline constexpr std::size_t kSlack = 32 * kAlignment;

// More than this for the steps of a batch would only add blocks that no card could run at once.
inline constexpr std::size_t kMostWorkBytes = std::size_t{8} << 30;
// Ample for the tallies and lists of a population of some 100,000 fish.
inline constexpr std::size_t kBytesForPopulation = std::size_t{2} << 20;

constexpr std::size_t aligned(std::size_t bytes) {
  return groups_of<kAlignment>(bytes) * kAlignment;
}

// Stands in for a workspace, and adds up what would be taken from it.
struct Measure {
  std::size_t bytes = 0;

  template <class T>
  T* take(std::size_t count) {
    bytes += aligned(count * sizeof(T));
    return nullptr;
  }
  template <class Values>
  auto* place(const Values& values) {
    return take<std::ranges::range_value_t<Values>>(values.size());
  }
};

template <class T, int kLanes = 1, class Space>
Rows<T, kLanes> take_rows(Space& space, std::size_t count, std::size_t width) {
  return {space.template take<T>(groups_of<kLanes>(count) * kLanes * width), width};
}

// What the `view` of a program, a plan or a world takes.
template <class Space>
auto placing_in(Space& space) {
  return
      [&space]<class T>(const std::vector<T>& values) -> const T* { return space.place(values); };
}

template <class Stream>
class Workspace {
  struct GiveBack {
    void operator()(Workspace* space) const noexcept {
      std::unique_ptr<Workspace> own(space);
      try {
        own->arriving_.clear();  // their destinations may have gone
        own->release(0);
        own->wait();
        const std::lock_guard lock(idle().mutex);
        idle().spaces.push_back(std::move(own));
      } catch (const std::exception&) {
        return;  // whoever uses a failed card next is told of it
      }
    }
  };

 public:
  using Lease = std::unique_ptr<Workspace, GiveBack>;

  // With as many of the wanted bytes as can be had, where `sharers` leases are still to be taken.
  static Lease lease(std::size_t least, std::size_t wanted, int sharers = 1) {
    const std::lock_guard lock(idle().mutex);
    auto& spaces = idle().spaces;
    std::erase_if(spaces, [](const auto& each) { return !each->stream_.is_on_chosen_device(); });
    std::ranges::sort(spaces, {}, [](const auto& each) { return each->size_; });
    auto found = std::ranges::find_if(spaces, [&](const auto& x) { return x->size_ >= wanted; });
    // A somewhat smaller one does the work in more launches, which costs less than allocating.
    if (found == spaces.end() && !spaces.empty() && spaces.back()->size_ >= least &&
        spaces.back()->asked_ >= wanted / 4)
      --found;
    if (found != spaces.end()) {
      Lease reused(found->release());
      spaces.erase(found);
      return reused;
    }
    spaces.clear();
    return Lease(new Workspace(least, wanted, sharers));
  }

  // Frees those that are not in use.
  static void free_idle() {
    const std::lock_guard lock(idle().mutex);
    idle().spaces.clear();
  }

  // Gives back, when it ends, every array that was taken during its life.
  class Scope {
   public:
    explicit Scope(Workspace& space) : space_(space), top_(space.top_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { space_.release(top_); }

   private:
    Workspace& space_;
    std::size_t top_;
  };

  std::size_t size() const { return size_; }
  std::size_t room() const { return size_ - std::min(size_, top_ + kSlack); }
  // How many rows of that size there is room for, in whole groups; at least one group.
  std::size_t rows_fitting(std::size_t bytes_each, std::size_t group = 1) const {
    return std::max<std::size_t>(1, room() / std::max<std::size_t>(1, bytes_each) / group) * group;
  }

  template <class T>
  T* take(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (aligned(bytes) > size_ - top_)
      throw DeviceFull("the CUDA device has too little free memory for this work");
    const std::size_t offset = std::exchange(top_, top_ + aligned(bytes));
    if (memory_.get() != nullptr) return reinterpret_cast<T*>(memory_.get() + offset);
    apart_.push_back({offset, Stream::allocate(std::max<std::size_t>(1, bytes))});
    return reinterpret_cast<T*>(apart_.back().memory.get());
  }

  // Takes an array, with a copy of the values. Those that follow one another go up together.
  template <class Values>
  auto* place(const Values& values) {
    using T = std::ranges::range_value_t<Values>;
    T* first = take<T>(values.size());
    const std::size_t bytes = values.size() * sizeof(T);
    const std::size_t gap = aligned(unsent_.bytes) - unsent_.bytes;
    const bool follows = memory_.get() != nullptr && unsent_.is_whole_array &&
                         unsent_.to + unsent_.bytes + gap == reinterpret_cast<std::byte*>(first);
    if (follows && staged_ + gap + bytes <= Stream::staging_bytes()) {
      if (bytes > 0) std::memcpy(stage(gap + bytes) + gap, values.data(), bytes);
      unsent_.bytes += bytes > 0 ? gap + bytes : 0;
    } else {
      const bool is_whole = staged_ + bytes <= Stream::staging_bytes();
      upload(first, std::span<const T>(values));
      unsent_.is_whole_array = is_whole && bytes > 0;
    }
    return first;
  }

  // The values need not outlive the call.
  template <class T>
  void upload(T* to, std::span<const T> values) {
    auto* next = reinterpret_cast<std::byte*>(to);
    send();
    for (std::span<const std::byte> left = std::as_bytes(values); !left.empty();) {
      const std::size_t part = make_staging_room(left.size());
      unsent_ = {next, stage(part), part};
      std::memcpy(unsent_.from, left.data(), part);
      next += part;
      left = left.subspan(part);
    }
  }

  // Row i goes to destination(i). They are there once the stream has been waited for.
  template <class T, class Destination>
  void download_rows(const T* from, std::size_t count, std::size_t width,
                     const Destination& destination) {
    const std::size_t each = width * sizeof(T);
    for (std::size_t done = 0; done < count * each;) {
      const std::size_t part = make_staging_room(count * each - done);
      std::byte* staged = stage(part);
      stream_.download(staged, reinterpret_cast<const std::byte*>(from) + done, part);
      for (const std::size_t end = done + part; done < end;) {
        const std::size_t piece = std::min(end - done, each - done % each);
        T* row = destination(done / each);
        arriving_.push_back({reinterpret_cast<std::byte*>(row) + done % each, staged, piece});
        staged += piece;
        done += piece;
      }
    }
  }
  template <class T>
  void download(std::span<T> to, const T* from) {
    download_rows(from, 1, to.size(), [&](std::size_t) { return to.data(); });
  }

  template <class T>
  void clear(T* first, std::size_t count) {
    send();
    if (count > 0) stream_.clear(first, count * sizeof(T));
  }

  template <class Body>
  void launch(const Body& body, std::size_t blocks, std::size_t shared_bytes = 0) {
    send();
    if (blocks > 0) stream_.launch(body, static_cast<int>(blocks), shared_bytes);
  }

  void wait() {
    send();
    stream_.wait();
    for (const Copy& copy : arriving_) std::memcpy(copy.to, copy.from, copy.bytes);
    arriving_.clear();
    released_.clear();
    staged_ = 0;
  }

 private:
  struct Copy {
    std::byte* to = nullptr;
    std::byte* from = nullptr;
    std::size_t bytes = 0;
    bool is_whole_array = false;
  };
  struct Apart {
    std::size_t offset;
    DeviceMemory memory;
  };
  struct Idle {
    std::mutex mutex;
    std::vector<std::unique_ptr<Workspace>> spaces;
  };

  // It is never destroyed, since CUDA may have shut down by the time that it would be.
  static Idle& idle() {
    static Idle& only = *new Idle;
    return only;
  }

  Workspace(std::size_t least, std::size_t wanted, int sharers)
      : asked_(std::max({least, wanted, kSmallest})), staging_(Stream::staging_bytes()) {
    // A quarter is left for the driver, the kernels' local memory and other programs.
    for (size_ = std::min(asked_, Stream::free_bytes() / 4 * 3 / sharers);; size_ /= 2) {
      if (size_ < least)
        throw DeviceFull("the CUDA device has too little free memory for one replicate");
      try {
        if (!Stream::keeps_arrays_apart()) memory_ = Stream::allocate(size_);
        return;
      } catch (const DeviceFull&) {
        continue;  // another program may have taken it since it was counted
      }
    }
  }

  void release(std::size_t top) {
    top_ = top;
    for (; !apart_.empty() && apart_.back().offset >= top; apart_.pop_back())
      released_.push_back(std::move(apart_.back().memory));
  }

  // Returns how many of those bytes can now be staged.
  std::size_t make_staging_room(std::size_t bytes) {
    send();
    if (staged_ == Stream::staging_bytes()) wait();
    return std::min(bytes, Stream::staging_bytes() - staged_);
  }
  std::byte* stage(std::size_t bytes) {
    return staging_.get() + std::exchange(staged_, staged_ + bytes);
  }

  void send() {
    const Copy copy = std::exchange(unsent_, {});
    if (copy.bytes > 0) stream_.upload(copy.to, copy.from, copy.bytes);
  }

  static constexpr std::size_t kSmallest = std::size_t{16} << 20;

  std::size_t asked_;
  std::size_t size_ = 0;
  std::size_t top_ = 0;
  DeviceMemory memory_;
  // In place of that, each array may be an allocation of its own, whose bounds a checker knows.
  std::vector<Apart> apart_;
  std::vector<DeviceMemory> released_;  // but perhaps still in use
  typename Stream::HostMemory staging_;
  std::size_t staged_ = 0;
  Copy unsent_;
  std::vector<Copy> arriving_;
  Stream stream_;  // last, so that it ends before the memory that it uses
};

}  // namespace gpufish::cuda
