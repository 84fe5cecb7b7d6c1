// Length classes, and growth between them.
#pragma once

#include "host/families/robust/tallies.hpp"
#include "host/maths/fabens.hpp"

namespace gpufish::robust {

class Lengths {
 public:
  // It sets the classes of `data`, and its growth. `study` must outlive it.
  Lengths(const Study& study, const Resolution& resolution, Data& data, DataNotes& notes);

  // With a length at each visit, from the growth curve where it was not measured.
  Animal filled(Animal animal) const;

 private:
  double years_between(const Visit& from, const Visit& to) const;
  double growth(double length, double years) const {
    return std::max(0.0, curve_.growth(length, years));
  }
  int fit_growth();
  void set_classes(const Resolution& resolution, Data& data) const;
  Array<double> transitions(const Data& data, double years) const;

  const Study& study_;
  FabensCurve curve_;
  double scatter_ = 0.0;  // the variance of growth, for each mm of it
};

}  // namespace gpufish::robust
