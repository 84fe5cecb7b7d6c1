// Forms of the model side by side, by AICc.
#pragma once

#include "host/families/family.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

struct Candidate {
  Candidate(const Form& form, const Problem& problem, const Fit& fit);

  std::string survival;
  std::string capture;
  Status status;
  double objective;
  double parameters = kMissing;
  double aicc = kMissing;  // if it did not converge
};

// Adds the lines for the summary, forms.csv, and any doubt. The last candidate is the form in use.
void add_comparison(std::vector<Candidate> candidates, BaseFit& base);

}  // namespace gpufish::cjs
