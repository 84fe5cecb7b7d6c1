// Survival and capture by year, group and length, from their parameters.
#pragma once

#include <optional>

#include "models/cjs/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::cjs {

// A sum of effects: the log of a hazard, or the logit of a chance.
struct Predictor {
  std::vector<std::optional<Real>> by_year;  // empty where the data cannot tell
  Vector by_group;
  Vector by_size;  // the factors of ln(length / median), and of its square
  Real sd;         // of the years' deviations, if they are random

  Real effect_of(int group, double log_size) const;
};

class Rates {
 public:
  // It declares the parameters.
  Rates(Model& model, const Data& data, const Form& form);

  // From `year` to the next.
  Real survival(int year, int group, double length) const;
  // Of the middle fish, or of one kind of fish.
  Real capture(int year, int group, double length, std::optional<int> kind = {}) const;
  // The share of each kind among new marks. There is one kind unless fish differ.
  const Vector& kinds() const { return shares_; }

  const Real& survival_sd() const { return log_hazard_.sd; }
  const Real& capture_sd() const { return logit_capture_.sd; }

  // Whether the data tell them apart from the other rates.
  bool knows_survival(int year) const;
  bool knows_capture(int year) const;

 private:
  const Data& data_;
  const Form& form_;
  Predictor log_hazard_;
  Predictor logit_capture_;
  Vector shares_{1.0};
  Vector by_kind_{0.0};
};

}  // namespace gpufish::cjs
