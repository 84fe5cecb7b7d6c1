#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>

#include <string>

#include "host/platform/platform.hpp"

namespace gpufish::platform {

int granted_cores() { return static_cast<int>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS)); }

std::uint64_t memory_bytes() {
  MEMORYSTATUSEX status{.dwLength = sizeof status};
  GlobalMemoryStatusEx(&status);
  return status.ullTotalPhys;
}

File open_to_read(const std::filesystem::path& path) {
  return {_wfopen(path.c_str(), L"rb"), &std::fclose};
}

File open_to_write(const std::filesystem::path& path) {
  return {_wfopen(path.c_str(), L"wb"), &std::fclose};
}

File standard_input() {
  const int copy = _dup(_fileno(stdin));
  _setmode(copy, _O_BINARY);
  return {_fdopen(copy, "rb"), &std::fclose};
}

// Windows keeps a folder's rights in lists that only a trial reads. The write itself reports them.
bool may_write_in(const std::filesystem::path& folder) { return _waccess(folder.c_str(), 0) == 0; }

// Windows cannot lock a folder. So the lock is an object that has the path's name, and it binds
// only the processes of one computer.
Lock::Lock(const std::filesystem::path& path, bool waits) {
  std::error_code ignored;
  std::wstring whole = (std::filesystem::absolute(path, ignored) / "").lexically_normal();
  CharLowerW(whole.data());
  const std::wstring name = L"gpufit-" + std::to_wstring(std::hash<std::wstring>{}(whole));
  while (HANDLE claim = CreateEventW(nullptr, FALSE, FALSE, name.c_str())) {
    state_ = GetLastError() == ERROR_ALREADY_EXISTS ? State::kTakenByAnother : State::kHeld;
    if (state_ == State::kHeld) {
      handle_ = reinterpret_cast<std::intptr_t>(claim);
      return;
    }
    CloseHandle(claim);
    if (!waits) return;
    Sleep(20);
  }
}

Lock::~Lock() {
  if (state_ == State::kHeld) CloseHandle(reinterpret_cast<HANDLE>(handle_));
}

}  // namespace gpufish::platform
#endif
