// R's values, to and from C++.
#pragma once

#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <R_ext/Visibility.h>

namespace gpufish::r {

// Away from Windows, text that declares no encoding keeps its bytes, since it may be a file's name.
inline std::string text_of(SEXP chars) {
#ifndef _WIN32
  if (Rf_getCharCE(chars) != CE_LATIN1) return CHAR(chars);
#endif
  return Rf_translateCharUTF8(chars);
}

inline std::string name_at(SEXP list, R_xlen_t place) {
  return text_of(STRING_ELT(Rf_getAttrib(list, R_NamesSymbol), place));
}

inline std::string_view bytes_of(SEXP raw) {
  return {reinterpret_cast<const char*>(RAW(raw)), static_cast<std::size_t>(XLENGTH(raw))};
}

inline SEXP chars_of(const std::string& text) { return Rf_mkCharCE(text.c_str(), CE_UTF8); }
inline SEXP string_of(const std::string& text) { return Rf_ScalarString(chars_of(text)); }

inline SEXP raw_of(const std::string& bytes) {
  SEXP raw = Rf_allocVector(RAWSXP, std::ssize(bytes));
  if (!bytes.empty()) std::memcpy(RAW(raw), bytes.data(), bytes.size());
  return raw;
}

template <class Item, class Convert>
SEXP named_list(const std::vector<Item>& items, const Convert& convert) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, std::ssize(items)));
  SEXP names = PROTECT(Rf_allocVector(STRSXP, std::ssize(items)));
  for (R_xlen_t i = 0; i < std::ssize(items); ++i) {
    SET_STRING_ELT(names, i, chars_of(items[i].name));
    SET_VECTOR_ELT(list, i, convert(items[i]));
  }
  Rf_setAttrib(list, R_NamesSymbol, names);
  UNPROTECT(2);
  return list;
}

// A string that calls the R function `make` for its value, the first time that it is looked at.
SEXP lazy_path(SEXP make);
// Whether this is such a string, and has not been looked at.
SEXP is_waiting(SEXP path);
void register_lazy_paths(DllInfo* library);

}  // namespace gpufish::r
