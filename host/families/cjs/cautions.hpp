// What the data cannot tell the model, said before it is fitted.
#pragma once

#include "host/families/family.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

// Names the years that lack some output.
void warn_of_blank_years(const Data& data, const Form& form, bool wants_adults, DataNotes& notes);
// The check `small_fish`: many of those counted are smaller than any marked fish at large.
void doubt_small_fish(const Data& data, bool wants_adults, DataNotes& notes);
// For a fit in which no fish dies, or in some year none is missed.
std::optional<Doubt> bound_doubt(std::span<const Parameter> parameters, const Fit& fit);

}  // namespace gpufish::cjs
