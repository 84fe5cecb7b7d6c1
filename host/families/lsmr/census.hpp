// From capture records to LSMR's tables. docs/records-to-lsmr.md has the rules.
#pragma once

#include "host/families/family.hpp"
#include "host/families/lsmr/gears.hpp"
#include "host/input/histories.hpp"

namespace gpufish::lsmr {

// A capture that counts.
struct Entry {
  int cell;
  bool is_mark;
  bool is_recapture;
  bool is_removal = false;
};

struct Counted {
  Tables tables;
  std::vector<std::vector<Entry>> fish;

  Draws bootstrap(bool stepwise) const;
};

class Census {
 public:
  Census(const TextFile& file, const LengthClasses& usual_classes, Options& options,
         InputFiles& inputs);

  Counted count(const Selection& selection, DataNotes& notes) const;
  // Of the tagged fish, by year.
  Histories histories(const Selection& selection) const;
  // Effort, growth increments, and records by month and by gear.
  std::vector<OutputFile> other_files(const Selection& selection, const Tables& tables) const;

 private:
  struct Passed;

  int step_of(const Capture& capture) const;
  std::vector<Capture> select(const Selection& selection, DataNotes& notes) const;
  std::vector<Entry> entries_of(std::span<const Capture> fish, const Tables& tables,
                                Passed& passed) const;
  void set_effort(const std::vector<Capture>& captures, Tables& tables, DataNotes& notes) const;

  const TextFile& file_;
  Records records_;
  Gears gears_;
  std::vector<std::string> sets_;  // by line
  const TextFile* effort_;
  double min_length_;
  int first_month_;
  Tables shape_;  // of all the years, with no counts
};

}  // namespace gpufish::lsmr
