// Markov chains that move in step, so that a batch has one in each lane. They sample
// exp(-objective), flat within the bounds.
#pragma once

#include <memory>
#include <numbers>
#include <span>
#include <vector>

#include "host/studies/metric.hpp"
#include "models/core/random.hpp"

namespace gpufish {

// The time in which a trajectory takes a standard normal to an independent draw.
inline constexpr double kQuarterTurn = 0.5 * std::numbers::pi;

struct Chain {
  StreamKey key;
  Eigen::VectorXd point;
  Eigen::VectorXd gradient;
  double value = kMissing;
  double step = 0.0;
  double acceptance = 0.0;  // summed over the moves since warm-up
  int divergences = 0;
  std::int64_t evaluations = 0;
};

// One iteration of every chain.
struct Move {
  std::int64_t iteration = 0;
  int leaps = 0;           // 0 for a Metropolis step
  double leap_size = 1.0;  // as a share of a chain's step
  double gain = 0.0;       // how quickly steps adapt; 0 after warm-up
};

// One thread's batch. A chain's moves do not depend on its companions.
class ChainMover {
 public:
  ChainMover(const Problem& problem, const Coordinates& coordinates, const BatchRequest& request);

  // Leaps may follow a gradient in single precision, which fills twice the lanes. The draws stay
  // exact, since any force leaves a leap reversible, and double precision judges where it ends.
  bool is_precise_in_singles(const Eigen::VectorXd& point, const Metric& metric);
  void use_singles(bool singles) { singles_ = singles; }

  // Chains start further apart than the posterior is wide, or R-hat could not tell them from one.
  void scatter(std::span<Chain> chains, const Eigen::VectorXd& mode, const Metric& metric);
  // Sets the values and gradients, from the points.
  void settle(std::span<Chain> chains);
  void move(std::span<Chain> chains, const Metric& metric, const Move& move);

  Batch& batch() { return *batch_; }

 private:
  struct Trial {
    Eigen::VectorXd point;
    Eigen::VectorXd gradient;
    Eigen::VectorXd velocity;
    double value = 0.0;
    double start_energy = 0.0;
    double leap = 0.0;
    double luck = 0.0;  // the uniform draw that it is accepted by
    bool is_short = false;
    bool is_allowed = true;
    bool has_diverged = false;
  };

  void evaluate(Operation operation);
  Operation force() const { return singles_ ? Operation::kRoughSearch : Operation::kSearch; }
  void value_exactly();
  void launch(const Chain& chain, const Metric& metric, const Move& move, Trial& trial) const;
  void kick(const Metric& metric, double share);
  void drift(const Metric& metric, double time, Trial& trial) const;

  const Coordinates& coordinates_;
  std::unique_ptr<Batch> batch_;
  bool singles_ = false;
  std::vector<Trial> trials_;
  std::vector<int> slots_;
  std::vector<double> inputs_;
  std::vector<double> shares_;
  std::vector<double> results_;
  std::vector<float> forces_;
};

}  // namespace gpufish
