// A result's folder is written only when its path is used. The path is an ALTREP string, whose
// first datum is the function that writes the folder, and whose second is what that returned.
#include "values.h"

#include <R_ext/Altrep.h>

namespace gpufish::r {
namespace {

R_altrep_class_t lazy_paths;

SEXP made(SEXP path) {
  if (R_altrep_data2(path) == R_NilValue) {
    SEXP call = PROTECT(Rf_lang1(R_altrep_data1(path)));
    R_set_altrep_data2(path, Rf_shallow_duplicate(PROTECT(Rf_eval(call, R_BaseEnv))));
    R_set_altrep_data1(path, R_NilValue);
    UNPROTECT(2);
  }
  return R_altrep_data2(path);
}

}  // namespace

SEXP lazy_path(SEXP make) { return R_new_altrep(lazy_paths, make, R_NilValue); }

SEXP is_waiting(SEXP path) {
  return Rf_ScalarLogical(R_altrep_inherits(path, lazy_paths) &&
                          R_altrep_data2(path) == R_NilValue);
}

void register_lazy_paths(DllInfo* library) {
  lazy_paths = R_make_altstring_class("lazy_path", "gpufit.fisheries", library);
  R_set_altrep_Length_method(lazy_paths, [](SEXP) { return R_xlen_t{1}; });
  R_set_altrep_Duplicate_method(lazy_paths, [](SEXP path, Rboolean) {
    return R_altrep_data2(path) == R_NilValue ? lazy_path(R_altrep_data1(path)) : nullptr;
  });
  R_set_altvec_Dataptr_method(
      lazy_paths, [](SEXP path, Rboolean) { return const_cast<void*>(DATAPTR_RO(made(path))); });
  R_set_altstring_Elt_method(lazy_paths,
                             [](SEXP path, R_xlen_t i) { return STRING_ELT(made(path), i); });
  R_set_altstring_Set_elt_method(
      lazy_paths, [](SEXP path, R_xlen_t i, SEXP value) { SET_STRING_ELT(made(path), i, value); });
}

}  // namespace gpufish::r
