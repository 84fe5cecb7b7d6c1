#ifdef _WIN32
#include <windows.h>
#include <boost/nowide/args.hpp>

#include <cstdlib>
#include <memory>

#include "host/cli/process.hpp"

namespace gpufish {

void prepare_heap() {}

std::vector<std::string> prepare_process(int count, char** arguments) {
  // The console outlives the program, and gets its own code page back.
  static const UINT earlier_page = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8)) std::atexit([] { SetConsoleOutputCP(earlier_page); });
  const boost::nowide::args in_utf8(count, arguments);
  return {arguments + 1, arguments + count};
}

// The progress bar needs its escape codes.
bool stderr_is_terminal() {
  const HANDLE console = GetStdHandle(STD_ERROR_HANDLE);
  DWORD mode = 0;
  return GetConsoleMode(console, &mode) &&
         SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

void without_interruption(const std::function<void()>& work) {
  BOOL is_ignored = SetConsoleCtrlHandler(nullptr, TRUE);
  const auto restore = [](BOOL*) { SetConsoleCtrlHandler(nullptr, FALSE); };
  const std::unique_ptr<BOOL, decltype(restore)> restorer(&is_ignored);
  work();
}

int move_files_safely(const std::function<int()>& moves) { return moves(); }

}  // namespace gpufish
#endif
