// For `assess`: whether trips, sites or gears matter in some records, and in what form.
#pragma once

#include "host/families/family.hpp"

namespace gpufish::robust {

FormChoice choose_form(Options options, InputFiles& inputs, const Selection& selection,
                       const Machine& machine);

}  // namespace gpufish::robust
