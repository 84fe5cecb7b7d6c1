// The integrated model as a problem, and the refits that settle how widely its data vary.
#pragma once

#include "host/families/family.hpp"
#include "models/integrated/data.hpp"

namespace gpufish::integrated {

Problem make_problem(const Data& data, const Form& form, bool standard_errors);

// It sets the form's c-hat and the sds of its deviations, where they are not given. `fit` is called
// up to three times.
BaseFit settled_fit(Problem problem, const Data& data, Form& form,
                    const std::function<Fit(Problem&)>& fit);

}  // namespace gpufish::integrated
