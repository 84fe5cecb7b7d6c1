// Recruits stray from a Ricker curve each year, and several surveys count them with error.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(spawners);
  DATA_ARRAY(log_counts);  // year by survey

  PARAMETER(log_a);
  PARAMETER(log_b);
  PARAMETER(log_sd_recruits);
  PARAMETER(log_sd_survey);
  PARAMETER_VECTOR(log_recruits);

  const Type b = exp(log_b);
  Type nll = 0;
  for (int y = 0; y < spawners.size(); y++) {
    const Type expected = log_a + log(spawners(y)) - b * spawners(y);
    nll -= dnorm(log_recruits(y), expected, exp(log_sd_recruits), true);
    SIMULATE { log_recruits(y) = rnorm(expected, exp(log_sd_recruits)); }
    for (int s = 0; s < log_counts.cols(); s++) {
      nll -= dnorm(log_counts(y, s), log_recruits(y), exp(log_sd_survey), true);
      SIMULATE { log_counts(y, s) = rnorm(log_recruits(y), exp(log_sd_survey)); }
    }
  }
  SIMULATE {
    REPORT(log_counts);
    REPORT(log_recruits);
  }

  const Type most_recruits = exp(log_a - 1) / b;
  const vector<Type> recruits = exp(log_recruits);
  ADREPORT(most_recruits);
  ADREPORT(recruits);
  return nll;
}
