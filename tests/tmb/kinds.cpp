// Small TMB models in one file, since a compilation takes a minute. The data item `kind` chooses.
#include <TMB.hpp>

template <class Type>
vector<Type> bent(vector<Type> x) {
  return x / (1 + x * x);
}
REGISTER_ATOMIC(bent)

// Each function that gpufit follows, of two values between 0 and 1.
template <class Type>
vector<Type> scalar_functions(Type a, Type b) {
  vector<Type> y(34);
  y << sin(9 * a), cos(9 * b), tan(a), asin(a), acos(b), atan(7 * a), sinh(a), cosh(b), tanh(a - b),
      pow(a, b), pow(a - 2, 3), sqrt(a), fabs(a - 2 * b), lgamma(20 * a), pnorm(3 * a - b),
      log(pnorm(-30 * a)), qnorm(a * b), pgamma(3 * a, 4 * b, Type(0.7)), ppois(Type(2), 4 * a),
      besselK(3 * a, 2 * b), dtweedie(Type(2.5), 3 * a, b, 1 + a, true), logspace_add(a, 3 * b),
      logspace_sub(2 + a, b), dbinom_robust(Type(2), Type(5), a - b, true),
      dnbinom_robust(Type(3), a, b, true), dnbinom2(Type(0), a, a + b, true),
      dbinom(Type(2), Type(7), a, true), dgamma(a, 3 * b, a, true), dbeta(a, 2 * b, 3 * a, true),
      dt(a, 5 * b, true), CppAD::CondExpLe(a, b, a * a, b * a), CppAD::CondExpEq(a, b, a, b * b),
      dsn(a, b, true), dweibull(a, 2 * b, a + b, true);
  return y;
}

template <class Type>
vector<Type> matrix_functions(Type a, Type b) {
  matrix<Type> m(3, 3);
  m << 2 + a, b, -a, a * b, 3, b, 1 - b, a, -2 - b;
  const matrix<Type> covariance = atomic::matmul(m, matrix<Type>(m.transpose()));
  vector<Type> x(3);
  x << a, 1, -b;
  vector<Type> y(6);
  y << atomic::matinv(m)(2, 0), atomic::logdet(covariance), atomic::expm(m)(0, 2), covariance(1, 2),
      density::MVNORM(covariance)(x), bent(x).sum();
  return y;
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_STRING(kind);
  DATA_MATRIX(y);
  DATA_SCALAR(sd);
  DATA_IVECTOR(group);
  DATA_SPARSE_MATRIX(neighbours);
  PARAMETER_VECTOR(mean);
  PARAMETER(log_sd);
  PARAMETER_VECTOR(u);

  Type nll = 0;
  if (kind == "field") {
    Eigen::SparseMatrix<Type> precision = neighbours * exp(-2 * log_sd);
    nll += density::GMRF(precision)(u);
  } else {
    nll -= dnorm(u, Type(0), exp(log_sd), true).sum();
  }
  SIMULATE {
    for (int i = 0; kind != "held" && i < u.size(); i++) u(i) = rnorm(Type(0), exp(log_sd));
    if (kind != "held" && kind != "unreported") REPORT(u);
  }

  for (int i = 0; i < y.rows(); i++) {
    for (int j = 0; j < y.cols(); j++) {
      if (R_IsNA(asDouble(y(i, j)))) continue;
      const Type centre = mean(j) + u(group(i));
      nll -= dnorm(y(i, j), centre, sd, true);
      if (kind == "data_branch" && y(i, j) > 1) nll += centre * centre;
      SIMULATE { y(i, j) = rnorm(centre, sd); }
    }
  }
  SIMULATE { REPORT(y); }
  if (kind == "parameter_branch" && mean(0) > 0.5) nll += mean(1) * mean(1);
  if (kind == "unknown") nll += pbeta(Type(0.3), exp(log_sd), Type(2));

  if (kind == "functions") {
    const Type a = invlogit(mean(0));
    const Type b = invlogit(mean(1) + u(0));
    vector<Type> scalars = scalar_functions(a, b);
    vector<Type> matrices = matrix_functions(a, b);
    ADREPORT(scalars);
    ADREPORT(matrices);
  }
  Type level = exp(mean(0));
  Type first = mean(0) + u(0);
  if (kind == "report_branch" && y(0, 0) > 1) first += 1;
  if (kind == "switch" && mean(0) > 0.5) level *= 2;
  ADREPORT(level);
  ADREPORT(first);
  ADREPORT(u);
  return nll;
}
