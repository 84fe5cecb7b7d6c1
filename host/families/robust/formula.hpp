// Formulas in R's style, such as ~ trip + site:year + I(length^2) + (1|season).
#pragma once

#include <string>
#include <vector>

namespace gpufish::robust {

// A variable, or a function of one.
struct Atom {
  std::string name;
  std::string text;            // as it is printed
  std::vector<double> powers;  // applied in turn; 0 stands for the logarithm
  bool as_factor = false;
};

struct Formula {
  using Term = std::vector<int>;  // places among the atoms, in rising order

  std::string text;
  std::vector<Atom> atoms;
  bool has_intercept = true;
  std::vector<Term> terms;      // the simplest first
  std::vector<Term> groupings;  // of random effects
};

// It throws a std::invalid_argument that says what is wrong.
Formula parse_formula(const std::string& text);

}  // namespace gpufish::robust
