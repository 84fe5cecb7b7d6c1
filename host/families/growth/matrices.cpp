#include "host/families/growth/matrices.hpp"

#include <numbers>
#include <random>

#include "models/core/random.hpp"

namespace gpufish::growth {
namespace {

double published_error(std::uint32_t seed) {
  std::mt19937 twister(seed);
  twister.discard(1);
  const double first = unit_interval(static_cast<double>(twister()));
  const double second = unit_interval(static_cast<double>(twister()));
  return std::sqrt(-2.0 * std::log(first)) * std::cos(2.0 * std::numbers::pi * second);
}

}  // namespace

std::vector<double> class_errors(int draws, int classes, std::uint64_t seed, bool as_published) {
  std::vector<double> diagonals(as_published ? draws + classes : 0);
  for (std::uint32_t sum = 0; sum < diagonals.size(); ++sum)
    diagonals[sum] = published_error(sum + 2);
  std::vector<double> errors;
  for (int s = 0; s < draws; ++s) {
    RandomStream stream({seed, 0, Purpose::kEnvironment}, s);
    for (int i = 0; i < classes; ++i)
      errors.push_back(as_published ? diagonals[s + i] : stream.normal());
  }
  return errors;
}

std::vector<double> mean_transitions(std::span<const Traits> draws, std::span<const double> errors,
                                     const LengthClasses& classes) {
  const int n = classes.count;
  std::vector<double> shares(std::size_t{1} * n * n);
  auto error = errors.begin();
  for (const Traits& draw : draws) {
    const double kept = std::exp(-draw.k);
    // A class keeps a shape that is flat, but narrows.
    const double width = std::max(kept, 1e-9) * classes.width;
    for (int i = 0; i < n; ++i) {
      const double low = draw.linf / kMmPerCm * (1.0 - kept) + classes.edge(i) * kept +
                         *error++ * draw.phi * (classes.edge(i) + 0.5 * classes.width);
      for (int j = std::max(0, classes.nearest(low) - 1); j <= classes.nearest(low + width); ++j) {
        const double overlap =
            std::min(low + width, classes.edge(j + 1)) - std::max(low, classes.edge(j));
        shares[i * n + j] += std::max(overlap, 0.0) / (width * static_cast<double>(draws.size()));
      }
    }
  }
  return shares;
}

}  // namespace gpufish::growth
