// Growth and mortality, and the lengths at age that follow from them.
#pragma once

#include "models/integrated/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::integrated {

struct Biology {
  // It declares the parameters.
  Biology(Model& model, const Data& data, const Form& form);

  // In a year whose factor on mortality is 1.
  Real hazard(const Real& log_length) const {
    return mortality * exp(mortality_power * (log_linf - log_length));
  }

  // The mean fish has von Bertalanffy growth, towards an asymptote that may itself rise.
  Real asymptote_after(const Real& years) const { return asymptote * (1.0 + late_growth * years); }
  Real length_after(const Real& years) const {
    return asymptote_after(years) - (asymptote - first_length) * exp(-growth_rate * years);
  }

  Real asymptote;  // at the first age
  Real growth_rate;
  Real late_growth;  // the asymptote's yearly rise, as a share of itself
  Real first_length;
  // Of the von Bertalanffy curve that is nearest. They are the first two if there is no late
  // growth.
  Real linf;
  Real log_linf;
  Real growth_k;

  Real stature_variance;  // each fish's lengths are the mean's, times a stature of its own
  Real age_sd;            // years: fish of a cohort are neither born nor caught on one day
  Real growth_variance;   // about a fish's own curve, for each mm that it grows
  Real measurement_variance;
  Real mortality;        // at Linf
  Real mortality_error;  // the factor from that to the parameter and the outputs
  Real mortality_power;
  Vector mortality_factor;  // by year
  Real tag_retention;       // through a year
  Real handling_survival;
};

// The fish of one age.
struct Age {
  Real stature;  // their mean, which rises as small fish die faster
  // Of a fish whose stature is 1.
  Real usual_length;
  Real usual_asymptote;
  Real length;
  Real variance;  // of measured lengths
  Real hazard;
  Real survivorship;  // from the first age; for the plus group, summed over its ages
};

std::vector<Age> ages_of(const Biology& biology, const Data& data);

// The variance of a class's middle about the lengths in it.
inline double class_variance(const Data& data, int size) {
  return data.width(size) * data.width(size) / 12.0;
}

// The share of each age in each length class.
Array<> key_of(const std::vector<Age>& ages, const Data& data);

// The sum of a yearly quantity's covariate effects, whose slopes it declares.
Vector covariate_effects(Model& model, const std::string& name, const Yearly& yearly, int years);

}  // namespace gpufish::integrated
