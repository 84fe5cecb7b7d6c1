/* Receives the values of a tape, which TMB prints to six digits only. It needs nothing of TMB's. */
#include <string.h>

#include <Rinternals.h>

static double* destination;
static size_t count;

void copy_values(double* values) { memcpy(destination, values, count * sizeof(double)); }

/* The caller keeps `into` alive until copy_values has run. */
SEXP aim_at(SEXP into) {
  destination = REAL(into);
  count = (size_t)XLENGTH(into);
  return R_NilValue;
}
