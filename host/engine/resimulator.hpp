// What a model supplies for `--resample population`: a way to make whole populations like the
// fitted one, fish by fish, and to treat their records exactly as the real ones were treated.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/engine/machine.hpp"

namespace gpufish {

struct Resimulated {
  std::vector<double> data;
  std::vector<double> truth;  // by quantity; NaN where a population has no such thing
};

class Resimulator {
 public:
  // Seed, replicate, and where to run. Several threads may call it at once.
  using Source = std::function<Resimulated(std::uint64_t, std::uint32_t, const Machine&)>;

  virtual ~Resimulator() = default;

  // The real records, treated as each simulated population's will be.
  virtual std::vector<double> observed() const = 0;
  // From the fit to `observed`.
  virtual Source source(std::span<const double> data, std::span<const double> parameters) const = 0;
};

}  // namespace gpufish
