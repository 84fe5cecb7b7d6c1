// Forms of the model side by side, and their average.
#pragma once

#include "host/families/robust/setup.hpp"

namespace gpufish::robust {

// As MARK has it.
double sample_size_of(const Data& data);
// `objective` is already divided by c-hat, which counts as a parameter if it is not 1.
double aicc_of(double objective, int parameters, double sample_size, double c_hat);

// `fits` are beside the forms. It returns the place of the best, to whose fit it adds the lines for
// the summary, forms.csv, and averages.csv if there are several.
std::size_t rank_forms(const Candidates& candidates, std::vector<BaseFit>& fits);

}  // namespace gpufish::robust
