// Times, on their own, the steps that no job can avoid: random words, logarithms, exponentials and
// multiply-adds. Given the options of a fit, as --name=value, it prints their cost in one
// evaluation. Times are in nanoseconds. It is built for this processor alone.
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

#include "host/families/selection.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/simd_random.hpp"
#include "kernels/tape/kernels.hpp"

namespace {

using gpufish::cpu::Pack;

// The best of several rounds, since a busy machine only ever adds time.
template <class Work>
double print_time(const char* what, std::size_t items, const void* memory, const Work& work) {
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
  std::printf("result %s %.4f\n", what, best);
  return best;
}

struct Arithmetic {
  double terms = 0.0;
  double logarithms = 0.0;
  double exponentials = 0.0;
};

Arithmetic arithmetic_of(const gpufish::tape::ProgramView& program) {
  using gpufish::tape::Op;
  Arithmetic all;
  for (const gpufish::tape::Wave& wave : std::span(program.waves, program.wave_count)) {
    const gpufish::tape::WaveView<double> view(program, wave);
    const double terms = wave.operands == 0 && wave.op != Op::kDatum ? view.operands[wave.steps]
                                                                     : wave.steps * wave.operands;
    // Half of a matrix is taken to be zeros.
    all.terms += takes_vectors(wave.op) && wave.op != Op::kTriangle && wave.op != Op::kOuterProducts
                     ? terms * wave.results / 2
                     : terms;
    if (wave.op == Op::kExp || wave.op == Op::kLogistic) all.exponentials += wave.steps;
    if (wave.op == Op::kLog || wave.op == Op::kXLogY) all.logarithms += wave.steps;
    if (wave.op == Op::kLogRising) all.logarithms += 3.0 * wave.steps;
    if (wave.op == Op::kRunningLog) all.logarithms += terms - wave.steps;
  }
  return all;
}

Arithmetic arithmetic_of(std::span<char*> words) {
  gpufish::Options options;
  for (const std::string word : words) {
    const std::size_t equals = word.find('=');
    options.add({{word.substr(2, equals - 2)}, {word.substr(equals + 1)}});
  }
  gpufish::InputFiles inputs;
  gpufish::DataNotes notes;
  const gpufish::Problem problem = load_assessment(options, inputs)->problem({}, notes);
  return arithmetic_of(
      dynamic_cast<const gpufish::tape::TapeKernels&>(*problem.kernels).player().search);
}

}  // namespace

int main(int count, char** arguments) {
  std::vector<std::uint32_t> words(4096);
  const gpufish::cpu::Philox philox(1);
  print_time("word", words.size(), words.data(), [&] {
    gpufish::cpu::fill_words(philox, {1, 0, gpufish::Purpose::kAgeing}, 0, 1024, words.data());
  });
  std::vector<Pack> packs(256);
  const std::size_t values = packs.size() * Pack::Register::size;
  const auto fill = [&](const auto& function) {
    for (std::size_t i = 0; i < packs.size(); ++i)
      packs[i] = function(Pack(0.01 * static_cast<double>(i + 1)));
  };
  const double logarithm = print_time("logarithm", values, packs.data(),
                                      [&] { fill([](Pack x) { return log_of_positive(x); }); });
  const double exponential =
      print_time("exponential", values, packs.data(), [&] { fill([](Pack x) { return exp(x); }); });
  const std::vector<Pack> factors(packs.size(), Pack(0.5));
  const double term = print_time("term", values, packs.data(), [&] {
    for (std::size_t i = 0; i < packs.size(); ++i)
      packs[i] = multiply_add(packs[i], factors[i], 1.0);
  });
  if (count < 2) return 0;
  const Arithmetic each = arithmetic_of(std::span(arguments + 1, count - 1));
  std::printf("result evaluation %.0f\n",
              each.terms * term + each.logarithms * logarithm + each.exponentials * exponential);
}
