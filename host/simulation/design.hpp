// A population and the way that it is sampled, with the estimator that it is meant to test.
#pragma once

#include <any>
#include <map>

#include "host/engine/fit_batch.hpp"
#include "host/input/files.hpp"
#include "host/input/options.hpp"
#include "host/output/folder.hpp"
#include "host/simulation/conditions.hpp"

namespace gpufish {

// What one simulated population gives the estimator, and what the estimator should find.
struct Trial {
  std::vector<double> data;
  Drawer draws;
  // By output of the problem; NaN where there is none.
  std::vector<double> truth;
  std::vector<double> unchanged;  // the value that a stated change departs from
  std::shared_ptr<const Resimulator> resimulator;
  DeviceRow on_device = nullptr;      // the data, if they were made there
  std::function<std::string()> file;  // for a design whose data files hold more than `data`

  Problem problem_from(Problem shared) const {
    shared.data = data;
    shared.draws = draws;
    shared.resimulator = resimulator;
    return shared;
  }
};

class FishDesign;

class Design {
 public:
  virtual ~Design() = default;

  // The same for every trial, but for its data and draws.
  virtual Problem problem() const = 0;
  virtual FitJob job(const Problem& problem) const { return cold_job(problem); }
  // Of a trial's data. The usual one comes first.
  virtual std::vector<Resample> resamplings() const { return {Resample::kParametric}; }
  // Resampling of fish needs `keeps_fish`.
  virtual Trial trial(std::uint64_t seed, std::uint32_t replicate, bool keeps_fish,
                      const Machine& machine) const = 0;
  // Makes the trials from `first` on.
  void make_trials(std::uint64_t seed, std::uint32_t first, bool keeps_fish, const Machine& machine,
                   std::span<Trial> trials) const;
  // If trials differ only in their data, and a back end can draw those: how it does, but for the
  // seed.
  virtual const Draws* draws() const { return nullptr; }
  // Null if it is a ModelDesign.
  virtual const FishDesign* as_fish() const { return nullptr; }
};

// One that simulates each fish on its own.
class FishDesign : public Design {
 public:
  virtual Population population(std::uint64_t seed, std::uint32_t replicate) const = 0;
  // Whether its data can be had fish by fish.
  virtual bool has_records() const = 0;

  // How a trial's data follow from the tallies, if a device can make them.
  virtual const TableStore* tables() const { return nullptr; }

  virtual const Calendar& calendar() const = 0;
  virtual std::string records_csv(const Harvest& harvest) const = 0;
  virtual std::vector<OutputFile> table_files(const Population& population,
                                              const Harvest& harvest) const = 0;
  virtual std::string truth_csv(const Population& population, const Harvest& harvest) const = 0;
  virtual Trial trial_of(const Population& population, const Harvest& harvest) const = 0;

  Trial trial(std::uint64_t seed, std::uint32_t replicate, bool keeps_fish,
              const Machine& machine) const final {
    const Population fish = population(seed, replicate);
    return trial_of(fish, simulate(fish, keeps_fish, machine));
  }
  const FishDesign* as_fish() const final { return this; }
};

// One that draws data from the estimator's own equations.
class ModelDesign : public Design {
 public:
  // A trial's data, in the layout of the model's data file.
  virtual std::string data_file(const Trial& trial) const = 0;
};

// The name of every ModelDesign.
inline constexpr std::string_view kModelSimulator = "model";

struct DesignContext {
  InputFiles& inputs;
  const Machine& machine;
  bool for_sweep = false;
  std::map<std::string, std::any> cache;  // of work that several designs share
  std::vector<std::string> warnings;
  std::vector<std::string> lines;  // on the data of the fit that is the truth
};

std::vector<OptionSpec> simulator_options();

}  // namespace gpufish
