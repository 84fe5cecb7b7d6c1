// A population and the way that it is sampled, with the estimator that it is meant to test.
#pragma once

#include <any>
#include <map>

#include "host/engine/problem.hpp"
#include "host/input/files.hpp"
#include "host/input/options.hpp"
#include "host/output/folder.hpp"
#include "host/simulation/population.hpp"

namespace gpufish {

// What one simulated population gives the estimator, and what the estimator should find.
struct Trial {
  std::vector<double> data;
  Drawer draws;
  // By output of the problem; NaN where there is none.
  std::vector<double> truth;
  std::vector<double> unchanged;  // the value that a stated change departs from
  std::shared_ptr<const Resimulator> resimulator;

  Problem problem_from(Problem shared) const {
    shared.data = data;
    shared.draws = draws;
    shared.resimulator = resimulator;
    return shared;
  }
};

class Design {
 public:
  virtual ~Design() = default;

  virtual Population population(std::uint64_t seed, std::uint32_t replicate) const = 0;
  // Whether its data can be had fish by fish.
  virtual bool has_records() const = 0;

  virtual std::string records_csv(const Harvest& harvest) const = 0;
  virtual std::vector<OutputFile> table_files(const Population& population,
                                              const Harvest& harvest) const = 0;
  virtual std::string truth_csv(const Population& population, const Harvest& harvest) const = 0;
};

// A design that has an estimator, and so can be swept.
class EstimatedDesign : public Design {
 public:
  // The same for every trial, but for its data and draws.
  virtual Problem problem() const = 0;
  // Resampling of fish needs a harvest with events.
  virtual Trial trial(const Population& population, const Harvest& harvest) const = 0;
};

struct DesignContext {
  InputFiles& inputs;
  const Machine& machine;
  bool for_sweep = false;
  std::map<std::string, std::any> cache;  // of work that several designs share
  std::vector<std::string> warnings;
};

// The one that --simulator names.
std::unique_ptr<Design> read_design(Options& options, DesignContext& context);
std::vector<OptionSpec> simulator_options();

}  // namespace gpufish
