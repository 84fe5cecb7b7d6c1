// The integrated model's options.
#pragma once

#include "host/families/covariates.hpp"
#include "models/integrated/data.hpp"

namespace gpufish::integrated {

class Settings {
 public:
  Settings(Options& options, InputFiles& inputs);

  // With the covariates of these years.
  Form form_for(const Data& data) const;

  Form form;  // whose covariates have no values
  std::optional<double> adult_length;
  std::optional<int> first_age;

 private:
  CovariateTable covariates_;
};

std::vector<OptionSpec> option_specs();

}  // namespace gpufish::integrated
