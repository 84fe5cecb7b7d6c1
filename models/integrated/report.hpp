// What the integrated model reports.
#pragma once

#include "models/integrated/observations.hpp"

namespace gpufish::integrated {

void report(Model& model, const Data& data, const Form& form, const State& state,
            const ExpectedMarks& marks, const std::vector<Fates>& fates);

}  // namespace gpufish::integrated
