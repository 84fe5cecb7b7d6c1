// The data of a catch-at-age model.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "models/sca/edition.hpp"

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
  std::vector<Composition> compositions;  // of ages
  std::vector<Composition> lengths;
  std::vector<double> weights;  // [year][age]
  std::vector<double> effort;   // of a simulated fishery
};

struct Data {
  Edition edition;  // which sets the first cohort
  int first_year = 0;
  int last_year = 0;
  int first_age = 0;
  int ages = 0;
  int fisheries = 0;
  std::vector<Fleet> fleets;        // the fisheries, then the indices
  std::vector<double> length_bins;  // midpoints
  std::vector<double> weights;
  std::vector<double> maturity;
  double spawning_month = 1.0;
  std::vector<double> ageing;
  bool keeps_both_sexes = false;

  // AMAK takes a maturity that nearly reaches 1 to be of both sexes, and counts only the females.
  bool halves_maturity() const { return !keeps_both_sexes && std::ranges::max(maturity) > 0.9; }
  int years() const { return last_year - first_year + 1; }
  int fleet_count() const { return static_cast<int>(fleets.size()); }
  int indices() const { return fleet_count() - fisheries; }
  int bins() const { return static_cast<int>(length_bins.size()); }
  bool has_lengths() const {
    return std::ranges::any_of(fleets, [](const Fleet& fleet) { return !fleet.lengths.empty(); });
  }
  // The year of the first recruits that have a parameter.
  int first_cohort() const { return first_year - first_time(); }

  // Time runs from that year, so the first model year is at this time.
  int first_time() const { return ages - 1 + edition.extra_cohorts; }
  int times() const { return first_time() + years(); }
  // Of the recruits at a time. The first ones have those of the first time.
  int parents_time(int t) const { return std::max(0, t - first_age); }
  bool is_index(int fleet) const { return fleet >= fisheries; }
  // Fisheries and indices are each numbered from 1.
  std::string number_of(int fleet) const {
    return std::to_string(1 + fleet - (is_index(fleet) ? fisheries : 0));
  }

  std::span<const double> weights_of(int fleet, int y) const {
    return std::span(fleets[fleet].weights).subspan(std::size_t{1} * y * ages, ages);
  }
  // As "fishery1" or "index2".
  std::string role_of(int fleet) const {
    return (is_index(fleet) ? "index" : "fishery") + number_of(fleet);
  }

  // Without the last years, by AMAK's rules.
  Data peeled(int peel) const;
};

}  // namespace gpufish::sca
