#ifndef _WIN32
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <memory>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "host/cli/process.hpp"

namespace gpufish {

void prepare_heap() {
#ifdef __GLIBC__
  // Freed memory is kept for reuse.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // So this block becomes the start of the heap, in huge pages where the kernel has them.
  constexpr std::size_t kHugePage = 2 << 20;
  constexpr std::size_t kBytes = 12 * kHugePage;
  void* block = std::aligned_alloc(kHugePage, kBytes);
  if (block != nullptr) madvise(block, kBytes, MADV_HUGEPAGE);
  std::free(block);
#endif
}

std::vector<std::string> prepare_process(int count, char** arguments) {
  // A closed stream's number would go to the next file opened, which would then get its text.
  for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), stream);
  }
  // A limit on file size then fails a write, which is reported, instead of ending the program.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // Nor does a reader that has gone, as after `| head`, cost the results.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  prepare_heap();
  return {arguments + 1, arguments + count};
}

bool stderr_is_terminal() { return isatty(STDERR_FILENO) == 1; }

void without_interruption(const std::function<void()>& work) {
  sigset_t held;
  sigset_t before;
  sigemptyset(&held);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) sigaddset(&held, signal);
  pthread_sigmask(SIG_BLOCK, &held, &before);
  const auto restore = [](sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); };
  const std::unique_ptr<sigset_t, decltype(restore)> restorer(&before);
  work();
}

// A process of its own makes the moves.
int move_files_safely(const std::function<int()>& moves) {
  const pid_t helper = fork();
  if (helper < 0) return moves();
  if (helper == 0) {
    setsid();
    _exit(moves());
  }
  int status = 0;
  if (waitpid(helper, &status, 0) != helper) return 0;
  return WIFEXITED(status) ? WEXITSTATUS(status) : EINTR;
}

}  // namespace gpufish
#endif
