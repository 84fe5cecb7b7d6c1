// TMB's steps on whole matrices, written out as steps on their entries. Matrices are by columns.
// One tape serves all values, so no rows are exchanged to find a pivot.
#pragma once

#include "models/tape/functions.hpp"

namespace gpufish::tmb {

Vector matrix_product(Reals left, Reals right, int rows, int columns);
// The log of a positive definite matrix's determinant, and then its inverse.
Vector inverse_of_covariance(Reals matrix, int n);
Vector inverse_of(Reals matrix, int n);
// Of the determinant's size.
Real log_determinant_of(Reals matrix, int n);
// For a matrix whose norm is below about 1,000.
Vector exponential_of(Reals matrix, int n);
// Each value is a real part and then an imaginary one. The sign is that of the exponent.
Vector fourier_transform(Reals values, double sign);

}  // namespace gpufish::tmb
