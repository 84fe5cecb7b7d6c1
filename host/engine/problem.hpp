// A model with its data, as the engine and every study see it.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/engine/resimulator.hpp"
#include "host/output/folder.hpp"
#include "host/output/table.hpp"
#include "kernels/batch.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish {

// A set of compositions, and how widely their residuals spread.
struct Weighing {
  std::string name;
  double total_size = 0.0;
  double largest_sdnr = 0.0;
  double limit = 0.0;

  bool passes() const { return largest_sdnr < limit; }
};

// Any model allows the last.
enum class Resample { kAgeing, kBootstrap, kBoth, kParametric, kPopulation, kCovariance };
inline constexpr std::array<std::string_view, 6> kResampleNames{
    "ageing", "bootstrap", "both", "parametric", "population", "covariance"};

inline std::vector<Resample> every_resampling() {
  return {Resample::kAgeing, Resample::kBootstrap, Resample::kBoth, Resample::kParametric,
          Resample::kPopulation};
}

// How to draw replicates, given the base fit's parameters. The engine sets the seed.
using Drawer = std::function<Draws(Resample, std::span<const double>)>;

struct Problem {
  std::shared_ptr<const Kernels> kernels;
  std::vector<double> data;
  std::vector<Parameter> parameters;
  std::vector<Quantity> outputs;
  // This many leading parameters have no second derivatives with each other, so that one pass
  // gives their part of the Hessian.
  int separable = 0;
  bool many_optima = false;  // so that one start should not be trusted
  bool plateaus = false;     // so that only the Hessian tells where a replicate's search has ended
  // So ill-conditioned that a long search is worth the price of fresh Hessians.
  bool stiff = false;
  std::vector<std::string> headline;  // outputs to print and to score, the main one first
  std::string advice;                 // a line for the summary of a fit

  Drawer draws;
  std::shared_ptr<const Resimulator> resimulator;  // if the model and data allow one
  // Observed against predicted data at some parameters.
  std::function<Table(std::span<const double>)> residuals;
  // The rest are optional.
  std::function<std::vector<Figure>(std::span<const double>)> figures;
  // Judges the compositions at some parameters, and gives the problem with new sample sizes.
  std::function<std::pair<std::vector<Weighing>, Problem>(std::span<const double>)> reweigh;
  // For draws from the covariance, in place of `kernels`.
  std::shared_ptr<const Kernels> covariance_kernels;
  // From the seed and the posterior's draws, by quantity.
  std::function<std::vector<OutputFile>(std::uint64_t, const std::vector<std::vector<double>>&)>
      posterior_files;

  // Where the main headline's last year is among the quantities.
  std::size_t main_quantity() const {
    std::size_t end = outputs.size();
    while (outputs[end - 1].name != headline[0]) --end;
    return parameters.size() + end - 1;
  }

  // The parameters, then the outputs.
  std::vector<Quantity> quantities() const {
    std::vector<Quantity> all(parameters.begin(), parameters.end());
    all.insert(all.end(), outputs.begin(), outputs.end());
    return all;
  }
};

// The bootstrap of data that are sums over fish, from the part that no fish changes, and the cells
// in which each fish counts.
Draws bootstrap_draws(const std::vector<double>& base, std::vector<std::vector<int>> cells_of_fish);

// It refuses too few or too many.
void check_parameter_count(std::size_t count);

}  // namespace gpufish
