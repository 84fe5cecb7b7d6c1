// Capture records as yearly histories of tagged fish.
#pragma once

#include "host/families/family.hpp"
#include "host/input/histories.hpp"

namespace gpufish {

inline constexpr std::string_view kOccasionIsAYear =
    ". An occasion is a year here; the robust design, --model robust, takes the trips within a "
    "year";

// Fish that were caught without a tag, and let go without one.
struct UntaggedCatch {
  std::vector<std::pair<int, double>> captures;  // the year, from the first, and the length
  // They are taken to be caught again within a year as often as tagged fish are.
  double fish_for_a_row = 1.0;
};

class TaggedRecords {
 public:
  // `file` must outlive it.
  TaggedRecords(const TextFile& file, const TaggingRules& rules);

  // From the first capture that could be a mark, to the last that could count.
  int first_year() const { return first_year_; }
  int last_year() const { return last_year_; }

  const Records& records() const { return records_; }
  double min_length() const { return rules_.min_length; }
  bool has_lengths() const { return rules_.has_lengths; }

  // Known ages are used if there is a `first_age`. A model that can count `untagged` fish gives a
  // place for them, and otherwise they are left out.
  Histories select(const Selection& selection, DataNotes& notes, std::optional<int> first_age = {},
                   UntaggedCatch* untagged = nullptr) const;

 private:
  void doubt_thin_ends() const;
  UntaggedCatch take_untagged(const Histories& histories, Uncounted& uncounted) const;

  const TextFile& file_;
  TaggingRules rules_;
  Records records_;
  int first_year_ = 0;
  int last_year_ = 0;
};

}  // namespace gpufish
