// The options that say what survival and capture depend on.
#pragma once

#include "host/families/covariates.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

// What the data have for a rate to depend on.
struct Choices {
  std::string why_no_sizes;  // empty if there are sizes
  int groups = 1;
};

class Forms {
 public:
  Forms(Options& options, InputFiles& inputs, const Choices& choices);

  const Form& main() const { return all_[0]; }
  // The main one, and then those of --compare.
  const std::vector<Form>& all() const { return all_; }
  // Standardised over the years in which they act. It refuses one that has a gap or never changes.
  Covariates covariates(const Form& form, const Data& data) const;

 private:
  std::vector<Form> all_;
  CovariateTable covariates_;
};

// As "year+size".
std::string name_of(const Effects& effects);

}  // namespace gpufish::cjs
