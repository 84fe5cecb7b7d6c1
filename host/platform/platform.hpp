// All that the library asks of the operating system beyond standard C++.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>

namespace gpufish::platform {

// Those that this process may use; 0 if the system does not say.
int granted_cores();
std::uint64_t memory_bytes();

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
// For bytes. They are null on failure, and errno then says why.
File open_to_read(const std::filesystem::path& path);
File open_to_write(const std::filesystem::path& path);
File standard_input();

// If not, errno says why.
bool may_write_in(const std::filesystem::path& folder);

// A claim on a file or a folder that exists. It ends with this object, or with the process.
class Lock {
 public:
  // Some cluster file systems have no locks.
  enum class State { kHeld, kTakenByAnother, kUnsupported };

  Lock(const std::filesystem::path& path, bool waits);
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock();

  State state() const { return state_; }

 private:
  std::intptr_t handle_ = 0;
  State state_ = State::kUnsupported;
};

}  // namespace gpufish::platform
