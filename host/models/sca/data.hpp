// AMAK's data file.
#pragma once

#include <string>
#include <vector>

#include "host/input/files.hpp"

namespace gpufish::sca {

// A catch or an index value.
struct Observation {
  int year = 0;
  double value = 0.0;
  double cv = 0.0;
};

struct Composition {
  int year = 0;
  double sample_size = 0.0;
  std::vector<double> shares;  // to any scale
  std::vector<double> caught;  // a simulated fishery's catch at age
};

struct Fleet {
  std::string name;
  double month = 1.0;
  std::vector<Observation> observations;
  std::vector<Composition> compositions;
  std::vector<double> weights;  // [year][age]
  std::vector<double> effort;   // of a simulated fishery
};

struct Data {
  int first_year = 0;
  int last_year = 0;
  int first_age = 0;
  int ages = 0;
  int fisheries = 0;
  std::vector<Fleet> fleets;  // the fisheries, then the indices
  std::vector<double> length_bins;
  std::vector<double> weights;
  std::vector<double> maturity;
  double spawning_month = 1.0;
  std::vector<double> ageing;

  int years() const { return last_year - first_year + 1; }
  int fleet_count() const { return static_cast<int>(fleets.size()); }
  int indices() const { return fleet_count() - fisheries; }
  // That of the first recruits, who are the oldest fish of the first year.
  int first_cohort() const { return first_year - ages + 1; }

  // Without the last years, by AMAK's rules.
  Data peeled(int peel) const;
};

Data read_data(const TextFile& file, std::vector<std::string>& warnings);
// Simulated effort and catch at age follow the last field, where readers pass over them.
std::string data_text(const Data& data);

}  // namespace gpufish::sca
