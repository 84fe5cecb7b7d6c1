// A model with its data, as the engine and every study see it.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "host/engine/resimulator.hpp"
#include "host/output/table.hpp"
#include "kernels/batch.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish {

// The kinds of replicate (host/replicates/kind.hpp). Any model allows kCovariance.
enum class Resample { kAgeing, kBootstrap, kBoth, kParametric, kPopulation, kCovariance, kGiven };

inline std::vector<Resample> every_resampling() {
  return {Resample::kAgeing, Resample::kBootstrap, Resample::kBoth, Resample::kParametric,
          Resample::kPopulation};
}

// How to draw replicates, given the base fit's parameters. The engine sets the seed.
using Drawer = std::function<Draws(Resample, std::span<const double>)>;

struct DataSets;
struct Formulation;

using NamedTables = std::vector<std::pair<std::string, Table>>;

// A random effect, which the objective has integrated out.
struct Effect : Parameter {
  int place = 0;          // among the parameters and effects, as they were declared
  bool is_drawn = false;  // by parametric replicates, since it has a normal density
};

// Two parameters whose sum is the log of a cohort's size.
struct CohortParameters {
  int level = 0;
  int deviation = 0;
};

struct Problem {
  std::shared_ptr<const Kernels> kernels;
  std::vector<double> data;
  std::vector<Parameter> parameters;
  std::vector<Quantity> outputs;
  // This many leading parameters have no second derivatives with each other, so that one pass
  // gives their part of the Hessian. `problem_of` reads the number from the tape.
  int separable = 0;
  bool many_optima = false;  // so that one start should not be trusted
  bool plateaus = false;     // so that only the Hessian tells where a replicate's search has ended
  // Whether it is so ill-conditioned that a long search should take fresh Hessians.
  bool stiff = false;
  // If the starts are those of a similar fit: the root of its covariance, as in Fit.
  std::vector<double> start_root;
  std::vector<CohortParameters> cohorts;  // oldest first; optional (cohort_pairs.hpp)
  std::vector<std::string> headline;      // outputs to print and to score, the main one first
  bool is_scored_by_default = false;      // even if its default replicates are not refits
  std::string advice;                     // a line for the summary of a fit

  Drawer draws;
  std::shared_ptr<const Resimulator> resimulator;  // if the model and data allow one
  // Observed against predicted data at some parameters. An imported model has none.
  std::function<Table(std::span<const double>)> residuals;
  // Optional.
  std::function<std::vector<Figure>(std::span<const double>)> figures;
  // Optional: more files about the base fit, by name.
  std::function<NamedTables(std::span<const double>)> tables;
  std::shared_ptr<const Formulation> formulation;  // unless the gradient is hand-written
  // Refits start from a fit to the mean of some replicates. That does not suit a model which
  // estimates the spread of its data.
  bool refits_from_mean = false;
  std::set<std::string> count_series;  // of the residuals, as their distributions say
  // They are the last outputs, and their starts are the last data. The functions above take them
  // among the parameters, as `whole_point` gives them.
  std::vector<Effect> effects;
  bool has_first_starts = false;  // despite a start_root, so that --pin and --starts still apply
  std::shared_ptr<const DataSets> data_sets;  // of an imported model

  // Where the main headline's last year is among the quantities.
  std::size_t main_quantity() const {
    const std::size_t p = parameters.size();
    std::size_t q = p + outputs.size() - 1;
    while ((q < p ? parameters[q].name : outputs[q - p].name) != headline[0]) --q;
    return q;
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

// Refuses a model with no parameters, or with more than the limit.
void check_parameter_count(std::size_t count);

}  // namespace gpufish
