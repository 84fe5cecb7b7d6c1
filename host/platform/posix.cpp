// Linux and macOS.
#ifndef _WIN32
#include <fcntl.h>
#include <sched.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "host/platform/platform.hpp"

namespace gpufish::platform {

int granted_cores() {
#ifdef __linux__
  // A cluster's scheduler grants a job only some of the node's cores.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return 0;
}

std::uint64_t memory_bytes() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

File open_to_read(const std::filesystem::path& path) {
  return {std::fopen(path.c_str(), "rb"), &std::fclose};
}

File open_to_write(const std::filesystem::path& path) {
  return {std::fopen(path.c_str(), "wb"), &std::fclose};
}

File standard_input() { return {fdopen(dup(STDIN_FILENO), "rb"), &std::fclose}; }

bool may_write_in(const std::filesystem::path& folder) {
  return access(folder.c_str(), W_OK | X_OK) == 0;
}

Lock::Lock(const std::filesystem::path& path, bool waits) {
  // NFS locks only a file that is open for writing, which a folder cannot be.
  int file = open(path.c_str(), O_RDWR | O_CLOEXEC);
  if (file < 0) file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  handle_ = file;
  if (flock(file, LOCK_EX | (waits ? 0 : LOCK_NB)) == 0) {
    state_ = State::kHeld;
  } else if (errno == EWOULDBLOCK) {
    state_ = State::kTakenByAnother;
  }
}

Lock::~Lock() { close(static_cast<int>(handle_)); }

}  // namespace gpufish::platform
#endif
