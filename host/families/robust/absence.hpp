// What a fit can say of fish that are away.
#pragma once

#include "host/families/family.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

// If the data hardly say how long they stay away, it raises a doubt and widens the totals' errors.
void judge_absence(const Data& data, const Form& form, BaseFit& base);

}  // namespace gpufish::robust
