// ASMR-3 with Poisson counts as a TMB user would write it for repeated fits: the tables are
// DATA_UPDATE inputs, so one tape serves every replicate.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(marks);
  DATA_MATRIX(recaptures);
  DATA_UPDATE(marks);
  DATA_UPDATE(recaptures);
  DATA_VECTOR(survival);
  DATA_INTEGER(first_adult);
  PARAMETER_VECTOR(log_terminal);

  const int years = marks.rows();
  const int ages = marks.cols();
  // A tape cannot branch on data, so this keeps empty cells finite.
  const Type tiny = 1e-100;

  matrix<Type> unmarked = marks;
  unmarked(years - 1, 0) = 999;
  for (int a = 1; a < ages; ++a) {
    unmarked(years - 1, a) = a <= log_terminal.size()
                                 ? exp(log_terminal(a - 1))
                                 : unmarked(years - 1, a - 1) * survival(a - 1);
  }
  for (int t = years - 2; t >= 0; --t) {
    for (int a = 0; a < ages - 1; ++a) unmarked(t, a) += unmarked(t + 1, a + 1) / survival(a);
  }

  matrix<Type> marked(years, ages);
  marked.setZero();
  for (int t = 1; t < years; ++t) {
    for (int a = 1; a < ages; ++a) {
      marked(t, a) = survival(a - 1) * (marked(t - 1, a - 1) + marks(t - 1, a - 1));
    }
  }

  Type objective = 0;
  vector<Type> adults(years);
  adults.setZero();
  for (int t = 0; t < years; ++t) {
    for (int a = 0; a < ages; ++a) {
      const Type alive = unmarked(t, a) + marked(t, a);
      const Type caught = marks(t, a) + recaptures(t, a);
      const Type p = caught / (alive + tiny);
      objective += caught - marks(t, a) * log(unmarked(t, a) * p + tiny);
      if (t > 0 && a > 0) objective -= recaptures(t, a) * log(marked(t, a) * p + tiny);
      if (a >= first_adult) adults(t) += alive;
    }
  }
  vector<Type> recruits = unmarked.col(0);
  REPORT(adults);
  REPORT(recruits);
  return objective;
}
