// The integrated model: a population run forwards by age, and fitted to the lengths of new marks,
// to the recaptures and to their growth. docs/integrated.md has the equations.
#pragma once

#include "models/integrated/report.hpp"

namespace gpufish::integrated {

struct Expected {
  ExpectedMarks marks;
  std::vector<Fates> fates;
  std::vector<Normal> increments;
};

inline Expected equations(Model& model, const Data& data, const Form& form) {
  const State state(model, data, form);
  Expected expected{observe_marks(model, data, state, form.marks_weight),
                    observe_releases(model, data, state, form.c_hat),
                    observe_growth(model, data, state)};
  observe_known_ages(model, data, state);
  if (model.wants_outputs()) report(model, data, form, state, expected.marks, expected.fates);
  return expected;
}

}  // namespace gpufish::integrated
