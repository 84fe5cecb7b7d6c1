// What a model supplies for `--resample population`: a way to make whole populations like the
// fitted one, fish by fish, and to treat their records exactly as the real ones were treated.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "kernels/simulator.hpp"

namespace gpufish {

struct Resimulated {
  std::vector<double> data;
  std::vector<double> truth;           // by quantity; NaN where a population has no such thing
  DeviceRow on_device = nullptr;       // the data, if they were made there
  std::optional<CohortSizes> cohorts;  // those of the data, if a card has found them already
};

struct PlannedPopulation {
  Population fish;
  std::function<Resimulated(const Population&, const Harvest&)> record;
};

class Resimulator {
 public:
  // From a seed and a replicate. Several threads may call it at once.
  using Source = std::function<PlannedPopulation(std::uint64_t, std::uint32_t)>;

  // From some data and the parameters fitted to them. The source is empty if there is no such
  // population, or it is too large to simulate.
  using Sources = std::function<Source(const Resimulated&, std::span<const double>)>;

  virtual ~Resimulator() = default;

  // The real records, treated as each simulated population's will be.
  virtual std::vector<double> observed() const = 0;
  // For data like `observed`, to which these parameters were fitted. This must outlive the result.
  virtual Sources sources(std::span<const double> observed, std::span<const double> parameters,
                          std::uint64_t seed, const Machine& machine) const = 0;
  // Whether recording a population takes each of its captures, and not only their tallies.
  virtual bool needs_events() const = 0;

  // A model may have estimates that hold up better in sparse data than its fit's. They then take
  // the place of the fit's values and status, for real and simulated data alike.
  virtual bool refines() const { return false; }
  virtual void refine(const Resimulated& /*population*/, Fit& /*fit*/) const {}
};

}  // namespace gpufish
