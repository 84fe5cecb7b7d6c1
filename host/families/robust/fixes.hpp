// Rates that the user gives, as in --fix 'move[B>A]=0'.
#pragma once

#include "models/robust/form.hpp"

namespace gpufish::robust {

struct Fix {
  Rate rate = kSurvival;
  double value = 0.0;
  // Where it holds. A part that is -1 may be anything.
  int group = -1;
  int season = -1;
  int trip = -1;
  int site = -1;
  int other = -1;

  bool holds(const Cell& at, const Data& data) const;
  Varies varies() const {
    return {group >= 0, group >= 0, season >= 0 || trip >= 0, site >= 0, false, other >= 0};
  }
};

// It throws a std::invalid_argument that says what is wrong.
Fix parse_fix(const std::string& text, const Data& data);

}  // namespace gpufish::robust
