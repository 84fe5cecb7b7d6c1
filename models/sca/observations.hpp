// The likelihood of catches, indices and compositions.
#pragma once

#include <optional>

#include "models/sca/stock.hpp"

namespace gpufish::sca {

// A replicate's data for one fleet, in this order, beside what the model predicts for them.
struct FleetFit {
  struct Value {
    Datum observed;
    Datum cv;
    Real predicted;
    Real variance;     // of its logarithm, as the fit weighs it
    Real exploitable;  // the biomass that a fishery selects, at the start of the year
  };
  struct Sample {
    std::vector<Datum> observed;
    std::vector<Datum> caught;  // at age; only a simulated fishery has these
    Vector true_ages;           // to any scale
    Vector predicted;           // shares, as they are read or measured
    double size = 0.0;          // as the fit weighs it
  };

  std::vector<Value> values;
  std::vector<Sample> compositions;
  std::vector<Datum> effort;  // likewise
  std::vector<Sample> lengths;
};

// Of a lognormal's logarithm.
inline Real log_variance(const Real& cv) { return log(1.0 + square(cv)); }

// The log of the observed over the predicted value. A catch may be zero.
inline Real log_residual(const FleetFit::Value& value, bool is_index) {
  const double offset = is_index ? 0.0 : 1e-4;
  return log(value.observed + offset) - log(value.predicted + offset);
}

// By read age and true age; empty where ages are read without error.
std::optional<ConstantMatrix> ageing_error(const Data& data, const Controls& controls);

// In any year of the model. `position` counts the index's observations, and sets q.
Real predicted_index(const Data& data, const Controls& controls, const Parameters& par,
                     const Stock& stock, int fleet, int position, int y);

std::vector<FleetFit> observe_fleets(Model& model, const Data& data, const Controls& controls,
                                     const Parameters& par, const Stock& stock);

}  // namespace gpufish::sca
