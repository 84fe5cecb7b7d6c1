// What a formula's words stand for.
#pragma once

#include <functional>

#include "host/families/robust/formula.hpp"
#include "host/families/robust/study.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

struct Variable {
  std::string name;
  std::vector<std::string> levels;  // of a factor
  std::function<double(const Cell&)> at;
  Varies varies;

  bool is_factor() const { return !levels.empty(); }
};

// Whether the design itself gives it, so that it is no covariate.
bool is_built_in(const std::string& name);

// It throws a std::invalid_argument if this rate cannot depend on it. `study` and `data` must
// outlive the result.
Variable variable_of(const Atom& atom, Rate rate, const Study& study, const Data& data);

}  // namespace gpufish::robust
