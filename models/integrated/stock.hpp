// The population, run forwards by age, and the new marks that it gives.
#pragma once

#include "models/integrated/biology.hpp"
#include "models/integrated/gear.hpp"

namespace gpufish::integrated {

struct Stock {
  // It declares recruitment.
  Stock(Model& model, const Data& data, const Form& form, const Biology& biology, const Gear& gear);

  // The catch in a class of fish at these ages, in a year whose chance of capture is 1.
  Real exposed(Reals fish, int size) const {
    return class_factor[size] * dot(fish, catch_key.row(size));
  }
  Real in_class(Reals fish, int size) const {
    return class_factor[size] * dot(fish, key.row(size));
  }

  std::vector<Age> ages;
  // By class and age: the share of the age that is in the class, and that times its selectivity.
  Array<> key;
  Array<> catch_key;
  // By class: lengths that the growth curve gets wrong in every year.
  Vector class_factor;
  // By year and age.
  Array<> all;                    // as if sampling killed none
  std::vector<Array<>> unmarked;  // for each kind of fish
  Array<> lost;                   // fish that can be seen to have lost a tag
  // What is expected to be caught.
  std::vector<Array<>> marks;  // for each kind of fish, by year and class
  Vector retagged;             // by year
};

}  // namespace gpufish::integrated
