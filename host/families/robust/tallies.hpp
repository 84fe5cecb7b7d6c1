// From histories to the counts that the model takes.
#pragma once

#include <map>

#include "host/families/family.hpp"
#include "host/families/robust/study.hpp"

namespace gpufish::robust {

struct Resolution {
  int length_classes = 1;
  std::optional<double> adult_length;
  bool remembers_absence = false;  // which doubles the work
};

// It refuses a study that is too large.
Data data_of(const Study& study, const Resolution& resolution, DataNotes& notes);

class Tallier {
 public:
  // It keeps the places of any tallies that `layout` has, and empties them.
  Tallier(Data layout, std::optional<double> adult_length);

  Tally& at(int kind, int season, int site, int size);
  // Every visit must have a length, if there are classes.
  void add(const Animal& animal, int kind);
  Data finish() &&;

 private:
  Data data_;
  double adult_length_;
  std::map<std::array<int, 4>, Tally> tallies_;
};

}  // namespace gpufish::robust
