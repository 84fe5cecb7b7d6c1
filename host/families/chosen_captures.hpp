// The captures that a selection leaves, for any model that takes records.
#pragma once

#include "host/families/family.hpp"

namespace gpufish {

class ChosenCaptures {
 public:
  // It applies the scenario, but not the last year. The account's last line then counts the rows,
  // for a model to add its own reasons to.
  ChosenCaptures(const TextFile& file, const Records& records, int first_month,
                 const Selection& selection, DataNotes& notes);

  std::span<const Capture> all() const { return kept_ ? *kept_ : records_.captures; }

 private:
  const Records& records_;
  std::optional<std::vector<Capture>> kept_;
};

// For a model that has no use for them.
void tell_of_unused_ages(const Records& records, DataNotes& notes);

// The head of an ADMB file that is made from records with removals, which it cannot hold.
inline constexpr std::string_view kLacksRemovals = "# LACKS THE FISH THAT WERE REMOVED\n";
// Puts that at the head of such a file, and warns.
void mark_lack_of_removals(OutputFile& file, DataNotes& notes);
// For a file that has been read.
void doubt_lack_of_removals(const TextFile& file, DataNotes& notes);

}  // namespace gpufish
