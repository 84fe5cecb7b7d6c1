// The optional columns that change an answer: species, fate, old tag and age.
#pragma once

#include <map>

#include "host/input/fates.hpp"
#include "host/input/records.hpp"
#include "host/input/rows.hpp"

namespace gpufish {

class AttributeColumns {
 public:
  explicit AttributeColumns(RecordRows& rows);

  // Of the present row, which becomes the next capture.
  void read(std::string_view tag);
  // Beside the captures; empty if there is no such column.
  const std::vector<std::string_view>& old_tags() const { return old_tags_; }
  bool is_removal(int line) const;

  // After the last row: tells of the values that it could not use, and hands over the species.
  void finish(Records& records);
  // When the captures have their fish. It returns the rows that contradict others.
  std::vector<LeftOut> add_facts(Records& records, int first_month) const;

 private:
  struct Unread {
    int line = 0;
    int rows = 0;
  };

  void read_species(std::string_view name);
  void read_fate(std::string_view code);
  void read_age(std::string_view text);

  RecordRows& rows_;
  std::optional<std::size_t> species_;
  std::optional<std::size_t> fate_;
  std::optional<std::size_t> old_tag_;
  std::optional<std::size_t> age_;

  std::vector<std::string_view> old_tags_;
  Species found_;
  std::map<std::string, int, std::less<>> species_numbers_;
  std::map<std::string, Fate, std::less<>> fates_;
  std::map<std::string, Unread> unknown_fates_;
  std::map<int, std::string_view> lost_tags_;  // by line
  std::vector<int> removals_;                  // lines
  std::map<int, int> ages_;                    // by line; or a year of birth
  Unread bad_ages_;
  std::string first_bad_age_;
};

}  // namespace gpufish
