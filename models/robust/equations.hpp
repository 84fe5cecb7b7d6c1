// Closed captures, the robust design and multistate models. docs/robust.md has the equations.
#pragma once

#include "models/robust/form.hpp"
#include "models/tape/model.hpp"

namespace gpufish::robust {

void equations(Model& model, const Data& data, const Form& form);

}  // namespace gpufish::robust
