// One Markov chain, turned inside out like Lbfgs: it names a point and is told the objective there.
// It samples exp(-objective), flat within the bounds.
#pragma once

#include <span>
#include <vector>

#include "host/optimise/lbfgs.hpp"
#include "host/output/journal.hpp"
#include "models/core/random.hpp"

namespace gpufish {

enum class Sampler { kMetropolis, kHamiltonian };

// Moves are made in coordinates in which the posterior is roughly a standard normal.
struct Geometry {
  Start start;  // its point is the mode
  std::vector<double>
      root;  // rows of n: the change in the parameters for a unit of each coordinate
  // The same in single precision, which `prepare` sets. Rounding leaves a leap reversible, so
  // the draws stay exact.
  SquaredRoot factors;

  void prepare();
};

struct ChainSummary {
  double step_size = 0.0;
  double acceptance = 0.0;  // this and the next are after warm-up
  int divergences = 0;
  std::int64_t evaluations = 0;
};

class Chain {
 public:
  // `geometry` must outlive this.
  Chain(const Geometry& geometry, Sampler sampler, int warmup, const StreamKey& key);

  std::span<const double> trial() const { return trial_; }
  // True if that ended an iteration.
  bool tell(double value, std::span<const double> gradient);

  int iterations() const { return iterations_; }
  const std::vector<double>& point() const { return point_; }
  ChainSummary summary() const;

  // Only just after an iteration has ended. With the same arguments, a new chain goes on from it.
  void save(std::vector<double>& entry) const;
  void restore(EntryReader& in);

 private:
  void scatter();
  void propose();
  void feel(std::span<const double> gradient);
  void kick(double time);
  void multiply(int factor, std::span<const double> vector);
  void drift(double time);
  double kinetic_energy() const;
  void end_iteration(double log_ratio, double value, std::span<const double> gradient);
  void adapt(double acceptance);

  const Geometry* geometry_;
  Sampler sampler_;
  int warmup_;
  RandomStream stream_;
  StreamKey key_;
  int iterations_ = -1;  // until a start with a finite objective is found
  double scatter_ = 2.0;
  std::vector<double> point_;
  std::vector<double> gradient_;
  double value_ = 0.0;
  std::vector<double> trial_;
  std::vector<double> momentum_;
  std::vector<float> factor_;
  std::vector<float> product_;  // the force on each coordinate, or the parameters' velocity
  double start_energy_ = 0.0;
  double leap_ = 0.0;
  int leaps_left_ = 0;
  // Dual averaging of the step size.
  double first_step_;
  double step_;
  double mean_log_step_ = 0.0;
  double mean_shortfall_ = 0.0;
  ChainSummary totals_;
};

}  // namespace gpufish
