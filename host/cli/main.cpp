#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "host/cli/app.hpp"

int main(int count, char** arguments) {
  // A limit on file size then fails a write, which is reported, instead of ending the program.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
#ifdef __GLIBC__
  // Freed memory is kept for reuse: faulting it in again took a tenth of a short run.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
  return gpufish::run_command_line({arguments + 1, arguments + count},
                                   {std::cout, std::cerr, isatty(STDERR_FILENO) == 1});
}
