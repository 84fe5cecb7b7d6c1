// The integrated model's data beside what a fit expects.
#pragma once

#include "host/output/table.hpp"
#include "models/integrated/equations.hpp"

namespace gpufish::integrated {

inline Expected expected_at(std::span<const double> parameters, const Data& data,
                            const Form& form) {
  Model model = Model::at(parameters, {});
  return equations(model, data, form);
}

Table residuals_of(const Data& data, const Expected& expected);

// Pearson's, of the recaptures by year of release and of recapture. It is 1 unless p is under 0.01.
double c_hat_of(const Data& data, const Expected& expected);

// (1 - r) / (1 + r), where the residuals of new marks in neighbouring classes have the correlation
// r. It is 1 unless r is three standard errors above 0.
double marks_weight_of(const Data& data, const Expected& expected);

// The root mean square of the mean increments' residuals.
double growth_misfit(const Data& data, const Expected& expected);

// The growth in the first two years at large. Its error is from the increments' own scatter, since
// the model can explain a wrong curve away as variation between fish.
struct EarlyGrowth {
  double observed = 0.0;
  double predicted = 0.0;
  double z = 0.0;
};
EarlyGrowth early_growth_of(const Data& data, const Expected& expected);

// How many fewer new marks are seen again than were expected. Their rows must be their own.
struct Transience {
  double share = 0.0;
  double z = 0.0;
};
Transience transience_of(const Data& data, const Expected& expected);

// The year from which large fish most seem to be caught more readily than before, or less.
struct GearChange {
  int year = 0;
  double z = 0.0;  // above 0 for more
};
GearChange gear_change_of(const Data& data, const Expected& expected);

// A z, which is positive if old releases are a smaller share of each year's recaptures than the
// model expects.
double fading_of_tags(const Data& data, const Expected& expected);

}  // namespace gpufish::integrated
