// The operations of TMB's tapes that we can follow, under TMB's names.
#pragma once

#include <string_view>

#include "models/tape/functions.hpp"

namespace gpufish::tmb {

struct Translation {
  int operands = 0;  // 0 if the number varies
  // It has one of these. Either throws a ModelError if its operands do not suit it.
  Real (*to_one)(Reals) = nullptr;
  Vector (*to_many)(Reals) = nullptr;
};

// Null if it is unknown.
const Translation* translation_of(std::string_view name);

}  // namespace gpufish::tmb
