#include "host/studies/chain.hpp"

#include <algorithm>
#include <stdexcept>

namespace gpufish {
namespace {

constexpr double kDivergentEnergy = 1000.0;  // as in Stan

Eigen::VectorXd normal_draws(RandomStream& stream, Eigen::Index count) {
  Eigen::VectorXd draws(count);
  for (double& each : draws) each = stream.normal();
  return draws;
}

}  // namespace

ChainMover::ChainMover(const Problem& problem, const Coordinates& coordinates,
                       const BatchRequest& request)
    : coordinates_(coordinates), batch_(problem.kernels->make_batch(request, {})) {
  batch_->set_data(0, problem.data);
}

// Every row uses the data in slot 0. A trial that is not finite gets an infinite value.
void ChainMover::evaluate(Operation operation) {
  const std::size_t n = coordinates_.parameters();
  slots_.resize(trials_.size());
  inputs_.resize(trials_.size() * n);
  shares_.resize(inputs_.size());
  results_.resize(trials_.size() * (1 + n));
  const auto row = [n](std::vector<double>& all, std::size_t i) {
    return std::span(all).subspan(i * n, n);
  };
  for (std::size_t i = 0; i < trials_.size(); ++i)
    coordinates_.place(trials_[i].point, row(inputs_, i), row(shares_, i));
  batch_->run(operation, slots_, inputs_, results_);
  for (std::size_t i = 0; i < trials_.size(); ++i) {
    Trial& trial = trials_[i];
    const auto result = std::span(results_).subspan(i * (1 + n), 1 + n);
    trial.gradient = coordinates_.gradient(row(shares_, i), result.subspan(1));
    trial.value = std::isfinite(result[0] + trial.gradient.sum()) ? result[0] : kInfinity;
    trial.is_allowed = coordinates_.allows(row(inputs_, i));
  }
}

// After evaluate(force()). The gradient stays, since the next leaps must begin with it.
void ChainMover::value_exactly() {
  if (!singles_) return;
  batch_->run(Operation::kSearch, slots_, inputs_, results_);
  for (std::size_t i = 0; i < trials_.size(); ++i) {
    const double exact = results_[i * (1 + coordinates_.parameters())];
    trials_[i].value = std::isfinite(exact + trials_[i].value) ? exact : kInfinity;
  }
}

bool ChainMover::is_precise_in_singles(const Eigen::VectorXd& point, const Metric& metric) {
  trials_.assign(1, {point});
  evaluate(Operation::kSearch);
  const Eigen::VectorXd exact = trials_[0].gradient;
  evaluate(Operation::kRoughSearch);
  // The error in a trajectory's energy is about this.
  return (metric.root.transpose() * (trials_[0].gradient - exact)).norm() < 0.1;
}

void ChainMover::settle(std::span<Chain> chains) {
  trials_.resize(chains.size());
  for (std::size_t i = 0; i < chains.size(); ++i) trials_[i].point = chains[i].point;
  evaluate(force());
  value_exactly();
  for (std::size_t i = 0; i < chains.size(); ++i) {
    chains[i].value = trials_[i].is_allowed ? trials_[i].value : kInfinity;
    chains[i].gradient = trials_[i].gradient;
  }
}

// A start is drawn nearer if it is far higher than a normal posterior would put it. Its fall
// could carry the chain into a basin that has no weight, and that it would never leave.
void ChainMover::scatter(std::span<Chain> chains, const Eigen::VectorXd& mode,
                         const Metric& metric) {
  constexpr double kWidths = 2.0;
  trials_.assign(1, {mode});
  evaluate(Operation::kSearch);
  const double highest =
      trials_[0].value + kWidths * kWidths * static_cast<double>(mode.size() + 5);
  const auto is_placed = [&](const Chain& chain) { return chain.value < highest; };
  for (int attempt = 0; !std::ranges::all_of(chains, is_placed); ++attempt) {
    if (attempt == 40) throw std::runtime_error("the objective is not finite near the base fit");
    for (Chain& chain : chains) {
      if (is_placed(chain)) continue;
      RandomStream stream(chain.key, 0);
      Trial trial{mode, {}, metric.root * normal_draws(stream, mode.size())};
      drift(metric, std::ldexp(kWidths, -attempt), trial);
      chain.point = trial.point;
      ++chain.evaluations;
    }
    settle(chains);
  }
}

// One move in eight takes short leaps, which free a chain from a place too narrow for its step.
void ChainMover::launch(const Chain& chain, const Metric& metric, const Move& move,
                        Trial& trial) const {
  RandomStream stream(chain.key, static_cast<std::uint32_t>(move.iteration + 1));
  const Eigen::VectorXd momentum = normal_draws(stream, coordinates_.size());
  trial.point = chain.point;
  trial.gradient = chain.gradient;
  trial.velocity.noalias() = metric.root.triangularView<Eigen::Lower>() * momentum;
  trial.start_energy = chain.value + (move.leaps > 0 ? 0.5 * momentum.squaredNorm() : 0.0);
  trial.luck = stream.uniform();
  trial.is_short = stream.uniform() < 0.125;
  trial.leap = chain.step * move.leap_size * (trial.is_short ? 0.25 : 1.0);
  trial.has_diverged = false;
}

void ChainMover::kick(const Metric& metric, double share) {
  const std::size_t width = metric.factors.width();
  const auto force_on = [&](std::size_t i) {
    return Eigen::VectorXf::Map(&forces_[i * width], coordinates_.size());
  };
  forces_.assign(trials_.size() * width, 0.0F);
  for (std::size_t i = 0; i < trials_.size(); ++i) force_on(i) = trials_[i].gradient.cast<float>();
  batch_->multiply(metric.factors, forces_);
  for (std::size_t i = 0; i < trials_.size(); ++i)
    trials_[i].velocity -= share * trials_[i].leap * force_on(i).cast<double>();
}

// Straight on, bouncing off bounds as off mirrors, which keeps the move reversible (Neal 2011).
void ChainMover::drift(const Metric& metric, double time, Trial& trial) const {
  constexpr int kMostBounces = 100;
  const Eigen::VectorXd& lower = coordinates_.lower();
  const Eigen::VectorXd& upper = coordinates_.upper();
  Eigen::VectorXd& velocity = trial.velocity;
  for (int bounce = 0; bounce < kMostBounces; ++bounce) {
    double travelled = time;
    Eigen::Index wall = -1;
    for (Eigen::Index i = 0; i < velocity.size(); ++i) {
      const double end = trial.point[i] + travelled * velocity[i];
      if (!(end < lower[i] || end > upper[i])) continue;
      travelled = ((end < lower[i] ? lower[i] : upper[i]) - trial.point[i]) / velocity[i];
      wall = i;
    }
    trial.point = (trial.point + travelled * velocity).cwiseMax(lower).cwiseMin(upper);
    if (wall < 0) return;
    time -= travelled;
    const double push = 2.0 * velocity[wall] / metric.covariance(wall, wall);
    velocity -= push * metric.covariance.col(wall);
  }
  trial.has_diverged = true;
}

void ChainMover::move(std::span<Chain> chains, const Metric& metric, const Move& move) {
  const bool leaps = move.leaps > 0;
  trials_.resize(chains.size());
  for (std::size_t i = 0; i < chains.size(); ++i) launch(chains[i], metric, move, trials_[i]);
  for (int leap = 0; leap < std::max(move.leaps, 1); ++leap) {
    if (leaps) kick(metric, leap == 0 ? 0.5 : 1.0);
    for (std::size_t i = 0; i < chains.size(); ++i) {
      if (!trials_[i].has_diverged) drift(metric, trials_[i].leap, trials_[i]);
      // Its lane idles where the model is sure to be well behaved.
      if (trials_[i].has_diverged) trials_[i].point = chains[i].point;
    }
    evaluate(force());
    for (Trial& trial : trials_)
      trial.has_diverged |= !(trial.value < trial.start_energy + kDivergentEnergy);
  }
  value_exactly();
  if (leaps) kick(metric, 0.5);

  for (std::size_t i = 0; i < chains.size(); ++i) {
    Chain& chain = chains[i];
    const Trial& trial = trials_[i];
    double rise = trial.value - trial.start_energy;
    if (leaps)
      rise += 0.5 * metric.root.triangularView<Eigen::Lower>().solve(trial.velocity).squaredNorm();
    const bool has_diverged = trial.has_diverged || !(rise < kDivergentEnergy);
    const double chance = has_diverged ? 0.0 : std::exp(std::min(-rise, 0.0));
    if (trial.is_allowed && trial.luck < chance) {
      chain.point = trial.point;
      chain.gradient = trial.gradient;
      chain.value = trial.value;
    }
    chain.evaluations += std::max(move.leaps, 1) + (singles_ ? 1 : 0);
    if (move.gain == 0.0) {
      chain.acceptance += trial.is_allowed ? chance : 0.0;
      chain.divergences += has_diverged && leaps ? 1 : 0;
    } else if (!trial.is_short) {
      const double wanted = leaps ? 0.8 : 0.25;
      chain.step = std::min(chain.step * std::exp(move.gain * (chance - wanted)), 8.0);
    }
  }
}

}  // namespace gpufish
