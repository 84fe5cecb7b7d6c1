// Doubts about catch that a model does not see: rows that were left out, and years whose new fish
// were not listed.
#pragma once

#include "host/families/family.hpp"
#include "host/input/histories.hpp"

namespace gpufish {

// For `notes.left_out`. Only fish that the rules would count matter, up to the last year.
void doubt_rows_left_out(const Records& records, const TaggingRules& rules, int first_year,
                         int last_year, DataNotes& notes);

struct YearsCatch {
  double new_fish = 0.0;
  double recaptures = 0.0;
};

// By the tags alone: a tagged fish that grows to the length that is counted is not new.
std::vector<YearsCatch> catches_of(std::span<const Capture> captures, int fish, int first_month,
                                   int first_year, int years);

// The years in which next to every fish caught had a tag, where chance does not explain that.
std::vector<int> years_without_new_fish(std::span<const YearsCatch> years);
void doubt_years_without_new_fish(std::span<const YearsCatch> years, int first_year,
                                  DataNotes& notes);

}  // namespace gpufish
