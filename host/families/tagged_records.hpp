// Capture records as yearly histories of tagged fish.
#pragma once

#include "host/families/family.hpp"
#include "host/input/histories.hpp"

namespace gpufish {

class TaggedRecords {
 public:
  // `file` must outlive it.
  TaggedRecords(const TextFile& file, const TaggingRules& rules);

  // From the first capture that could be a mark, to the last that could count.
  int first_year() const { return first_year_; }
  int last_year() const { return last_year_; }

  const Records& records() const { return records_; }
  bool has_lengths() const { return rules_.has_lengths; }

  // Known ages are used if there is a `first_age`.
  Histories select(const Selection& selection, DataNotes& notes,
                   std::optional<int> first_age = {}) const;

 private:
  void doubt_thin_ends() const;

  const TextFile& file_;
  TaggingRules rules_;
  Records records_;
  int first_year_ = 0;
  int last_year_ = 0;
};

}  // namespace gpufish
