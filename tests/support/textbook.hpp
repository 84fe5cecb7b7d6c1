// ASMR's recursions written out cell by cell as the paper has them, with the standard library's
// functions. It shares nothing with models/asmr, and is the source of expected values.
#pragma once

#include <map>
#include <string>

#include "tests/support/cases.hpp"

namespace gpufish::test {

struct Textbook {
  double objective = 0.0;
  std::map<std::string, double> outputs;  // by label
};

Textbook textbook_asmr(const Case& example, const std::vector<double>& parameters);

}  // namespace gpufish::test
