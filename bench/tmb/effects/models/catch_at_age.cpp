// State-space catch at age. Log numbers and log fishing mortality are both random effects;
// the yearly steps of log F are correlated between ages. The last age is a plus group.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_ARRAY(log_catch);   // age by year
  DATA_ARRAY(log_survey);  // age by year
  DATA_VECTOR(M);
  DATA_VECTOR(spawning_weight);
  DATA_IVECTOR(f_row);  // by age, from 0: the row of log_F that it uses
  DATA_IVECTOR(q_row);
  DATA_SCALAR(survey_time);

  PARAMETER_VECTOR(log_q);
  PARAMETER(log_mean_recruits);
  PARAMETER(log_sd_recruits);
  PARAMETER(log_sd_survival);
  PARAMETER(log_sd_F);
  PARAMETER(logit_rho);
  PARAMETER(log_sd_catch);
  PARAMETER(log_sd_survey);
  PARAMETER_ARRAY(log_N);
  PARAMETER_ARRAY(log_F);

  const int ages = log_N.dim(0), years = log_N.dim(1), rows = log_F.dim(0);
  Type nll = 0;

  matrix<Type> covariance(rows, rows);
  for (int i = 0; i < rows; i++) {
    Type entry = exp(2 * log_sd_F);
    for (int j = i; j < rows; j++) {
      covariance(i, j) = covariance(j, i) = entry;
      entry *= invlogit(logit_rho);
    }
  }
  density::MVNORM_t<Type> f_step(covariance);
  for (int y = 1; y < years; y++) {
    vector<Type> step(rows);
    for (int i = 0; i < rows; i++) step(i) = log_F(i, y) - log_F(i, y - 1);
    nll += f_step(step);
    SIMULATE {
      step = f_step.simulate();
      for (int i = 0; i < rows; i++) log_F(i, y) = log_F(i, y - 1) + step(i);
    }
  }

  matrix<Type> Z(ages, years);
  for (int y = 0; y < years; y++)
    for (int a = 0; a < ages; a++) Z(a, y) = M(a) + exp(log_F(f_row(a), y));

  for (int y = 1; y < years; y++) {
    for (int a = 0; a < ages; a++) {
      Type centre = a == 0 ? log_mean_recruits : log_N(a - 1, y - 1) - Z(a - 1, y - 1);
      if (a == ages - 1) centre = logspace_add(centre, log_N(a, y - 1) - Z(a, y - 1));
      const Type sd = exp(a == 0 ? log_sd_recruits : log_sd_survival);
      nll -= dnorm(log_N(a, y), centre, sd, true);
      SIMULATE { log_N(a, y) = rnorm(centre, sd); }
    }
  }

  vector<Type> ssb(years), mean_F(years);
  ssb.setZero();
  mean_F.setZero();
  for (int y = 0; y < years; y++) {
    for (int a = 0; a < ages; a++) {
      const Type caught = log_N(a, y) + log_F(f_row(a), y) - log(Z(a, y)) + log(1 - exp(-Z(a, y)));
      const Type seen = log_q(q_row(a)) + log_N(a, y) - survey_time * Z(a, y);
      nll -= dnorm(log_catch(a, y), caught, exp(log_sd_catch), true);
      nll -= dnorm(log_survey(a, y), seen, exp(log_sd_survey), true);
      SIMULATE {
        log_catch(a, y) = rnorm(caught, exp(log_sd_catch));
        log_survey(a, y) = rnorm(seen, exp(log_sd_survey));
      }
      ssb(y) += spawning_weight(a) * exp(log_N(a, y));
      mean_F(y) += exp(log_F(f_row(a), y)) / ages;
    }
  }
  SIMULATE {
    REPORT(log_catch);
    REPORT(log_survey);
    REPORT(log_N);
    REPORT(log_F);
  }
  ADREPORT(ssb);
  ADREPORT(mean_F);
  return nll;
}
