// The yearly totals of a mark-recapture programme, and its landings.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/input/dates.hpp"
#include "host/input/files.hpp"
#include "models/petersen/data.hpp"

namespace gpufish::petersen {

struct Experiment {
  int year = 0;
  int line = 0;
  double released = 0.0;
  double lost_early = 0.0;
  double marked_female = kMissing;
  std::optional<Moment> marked_on;
  std::optional<Sample> survey;
  std::optional<Sample> fishery;
  double fishery_female = kMissing;  // landings need it too
  std::vector<Sample> landings;      // by day
};

// By year.
std::vector<Experiment> read_tallies(const TextFile& file);
std::string tallies_csv(const std::vector<Experiment>& experiments);
void read_landings(const TextFile& file, std::vector<Experiment>& experiments);

}  // namespace gpufish::petersen
