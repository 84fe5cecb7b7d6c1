// The tables of --effort and --covariates, whose rows are trips, dates, seasons or years, and may
// be sites too.
#pragma once

#include <map>

#include "host/families/family.hpp"
#include "host/families/robust/study.hpp"

namespace gpufish::robust {

// The covariates that the formulas name, and whether each is to be a factor.
using Wanted = std::map<std::string, bool>;
// By value_key of the user's name.
using SitePlaces = std::map<std::string, int>;

class TripTables {
 public:
  TripTables(Options& options, InputFiles& inputs);

  bool has(const std::string& column) const;
  // Adds the wanted columns to the study's conditions. Effort says which sites were sampled.
  void apply(const Wanted& wanted, const SitePlaces& sites, Study& study, DataNotes& notes) const;

 private:
  const TextFile* effort_ = nullptr;
  const TextFile* covariates_ = nullptr;
};

}  // namespace gpufish::robust
