// The likelihood of each kind of data. Each returns what it expects, for residuals and outputs.
#pragma once

#include "models/integrated/paths.hpp"
#include "models/integrated/priors.hpp"
#include "models/releases/totals.hpp"

namespace gpufish::integrated {

// All that the parameters say.
struct State {
  State(Model& model, const Data& data, const Form& form)
      : catch_errors(
            tabulated(data.years(), [&](int y) { return catch_error(model, data.year_name(y)); })),
        linf_error(model_error(model, "linf", 0.01)),
        growth_k_error(model_error(model, "growth_k", 0.025)),
        biology(model, data, form),
        gear(model, data, form),
        stock(model, data, form, biology, gear),
        paths(paths_of(data, biology, gear, stock)) {}

  // The Hessian takes fewer passes if these come first, since they do not interact.
  Vector catch_errors;
  Real linf_error;
  Real growth_k_error;

  Biology biology;
  Gear gear;
  Stock stock;
  Array<Stage> paths;
};

struct ExpectedMarks {
  Array<> mean;  // by year and class
  Real dispersion;
};

ExpectedMarks observe_marks(Model& model, const Data& data, const State& state, double weight);
void observe_known_ages(Model& model, const Data& data, const State& state);

// The chances of one release's fish, one year later, two years later, and so on.
struct Fates {
  Vector next_seen;
  Vector unseen;  // alive and tagged, and not caught then or before
};

// Beside the releases.
std::vector<Fates> observe_releases(Model& model, const Data& data, const State& state,
                                    double c_hat);

// The law of each mean increment, beside the increments.
std::vector<Normal> observe_growth(Model& model, const Data& data, const State& state);

}  // namespace gpufish::integrated
