// Times, on their own, the steps that no job can avoid: random words, logarithms, exponentials and
// reading memory. It is built for this processor alone.
#if defined(__AVX512F__)
#define GPUFISH_SIMD_BACKEND kAvx512
#elif defined(__AVX2__)
#define GPUFISH_SIMD_BACKEND kAvx2
#else
#define GPUFISH_SIMD_BACKEND kBaseline
#endif

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/simd_random.hpp"

namespace {

using gpufish::cpu::Pack;

// The best of several rounds, since a busy machine only ever adds time.
template <class Work>
void print_time(const char* what, std::size_t items, const void* memory, const Work& work) {
  constexpr int kRepeats = 200;
  double best = gpufish::kInfinity;
  for (int round = 0; round < 20; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (int i = 0; i < kRepeats; ++i) {
      work();
      asm volatile("" : : "r"(memory) : "memory");  // so that the work is not optimised away
    }
    const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
    best = std::min(best, taken.count() / kRepeats / static_cast<double>(items));
  }
  std::printf("%-28s %.3f ns\n", what, best);
}

}  // namespace

int main() {
  std::vector<std::uint32_t> words(4096);
  const gpufish::cpu::Philox philox(1);
  print_time("a random word", words.size(), words.data(), [&] {
    gpufish::cpu::fill_words(philox, {1, 0, gpufish::Purpose::kAgeing}, 0, 1024, words.data());
  });
  std::vector<Pack> packs(256);
  const std::size_t values = packs.size() * Pack::Register::size;
  const auto fill = [&](const auto& function) {
    for (std::size_t i = 0; i < packs.size(); ++i)
      packs[i] = function(Pack(0.01 * static_cast<double>(i + 1)));
  };
  print_time("a logarithm", values, packs.data(), [&] { fill([](Pack x) { return log(x); }); });
  print_time("a logarithm of a draw", values, packs.data(),
             [&] { fill([](Pack x) { return log_of_positive(x); }); });
  print_time("an exponential", values, packs.data(), [&] { fill([](Pack x) { return exp(x); }); });
  const std::vector<Pack> large((std::size_t{4} << 20) / sizeof(Pack), Pack(1.0));
  print_time("a kilobyte, of 4 MB in turn", 4096, packs.data(), [&] {
    Pack sum(0.0);
    for (const Pack& value : large) sum += value;
    packs[0] = sum;
  });
}
