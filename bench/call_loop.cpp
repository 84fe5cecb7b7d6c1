// For bench/in_process.py: the engine alone. Its arguments are a file of records, the number of
// fits and the model. It prints the seconds of the second loop.
#include <chrono>
#include <string>

#include "host/commands/call.hpp"

int main(int /*count*/, char** arguments) try {
  using Clock = std::chrono::steady_clock;
  gpufish::InputFiles files;
  const gpufish::Call call{
      .settings = {{{"data"}, {"<data>"}}, {{"model"}, {arguments[3]}}, {{"threads"}, {"1"}}},
      .inputs = {{"<data>", files.read(arguments[1]).text}}};
  gpufish::Listener deaf;
  Clock::time_point start;
  for (int loop = 0; loop < 2; ++loop) {
    start = Clock::now();
    for (int fit = std::stoi(arguments[2]); fit > 0; --fit) gpufish::perform(call, deaf);
  }
  fmt::print("{}\n", std::chrono::duration<double>(Clock::now() - start).count());
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
