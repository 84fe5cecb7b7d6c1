#include "host/studies/short_chains.hpp"

#include <array>

#include "host/engine/interruption.hpp"
#include "host/studies/chain.hpp"

namespace gpufish {
namespace {

// The moves last so many quarter turns. The long ones reach the tail in which a young cohort is
// huge. They and the step were set against long chains, on the example and the two real sablefish.
constexpr std::array kDurations{1.0, 4.5, 2.5, 1.0};
constexpr double kShareOfBestStep = 0.7;  // the best for a standard normal

constexpr int kChainsAtOnce = 32;

}  // namespace

ShortChains::ShortChains(const Problem& problem, const Fit& fit, std::uint64_t seed)
    : problem_(problem),
      seed_(seed),
      coordinates_(problem, fit),
      metric_(metric_at_mode(problem, fit, coordinates_)) {}

std::vector<std::vector<double>> ShortChains::draws(int first_number, int count,
                                                    const Machine& machine) const {
  const std::size_t n = coordinates_.parameters();
  const Eigen::VectorXd mode = coordinates_.mode();
  const double step = kShareOfBestStep * std::pow(static_cast<double>(mode.size()), -0.25);
  std::vector draws(n, std::vector<double>(count));
  for_each_task(
      (count + kChainsAtOnce - 1) / kChainsAtOnce, {.threads = machine.threads}, [&](int block) {
        const int first = block * kChainsAtOnce;
        const int end = std::min(count, first + kChainsAtOnce);
        ChainMover mover(problem_, coordinates_, {machine.host_backend(), 1});
        mover.use_singles(problem_.kernels->plays_singles() &&
                          mover.is_precise_in_singles(mode, metric_));
        std::vector<Chain> chains;
        for (int r = first; r < end; ++r) {
          chains.push_back(
              {.key = {seed_, static_cast<std::uint32_t>(first_number + r), Purpose::kChain},
               .step = step});
        }
        mover.scatter(chains, mode, metric_);
        for (Move move{.gain = 0.5}; move.iteration < std::ssize(kDurations); ++move.iteration) {
          stop_if_asked();
          move.leaps =
              static_cast<int>(std::ceil(kDurations[move.iteration] * kQuarterTurn / step));
          mover.move(chains, metric_, move);
          // A step may shrink, to free a chain that is stuck, but never grow.
          for (Chain& chain : chains) chain.step = std::min(chain.step, step);
        }
        std::vector<double> point(n);
        std::vector<double> shares(n);
        for (int r = first; r < end; ++r) {
          coordinates_.place(chains[r - first].point, point, shares);
          for (std::size_t i = 0; i < n; ++i) draws[i][r] = point[i];
        }
      });
  return draws;
}

}  // namespace gpufish
