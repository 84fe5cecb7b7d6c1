// Which of a file's columns is which of ours.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/csv.hpp"

namespace gpufish {

// The header names that a column such as "trip" goes by; none for a column that we do not know.
std::vector<std::string_view> usual_names(std::string_view column);
// The user's own name for it, or else those; any other column's name stands for itself.
std::vector<std::string_view> column_names(const TextFile& file, std::string_view column);
// All that --columns takes, for a message.
std::string our_columns();

// The names by which the header of some records is found.
std::vector<std::string_view> record_landmarks(const Reading& reading);
CsvReader open_records(const TextFile& file);
// Whether it looks like a table with a header, and not like one of ADMB's files.
bool is_records(const TextFile& file);

// The columns that have the user's name for it, or else the most fitting of the usual names.
std::vector<std::size_t> matching_columns(const TextFile& file, const CsvReader& table,
                                          std::string_view column);
// The first of those.
std::optional<std::size_t> find_column(const TextFile& file, const CsvReader& table,
                                       std::string_view column);
// The column that is most likely meant, by its name and its contents. `table` is at its header.
std::optional<std::size_t> likely_column(const TextFile& file, const CsvReader& table,
                                         std::string_view column,
                                         const std::vector<std::size_t>& taken);

// Whether some records have no column of lengths, nor any that looks like one; or an empty one.
bool lacks_lengths(const TextFile& file);

// Whether a word of the title, and not just a part of one, is "tag", "PIT" or the like.
bool has_tag_word(const std::string& title);
// Whether so many rows have enough different values to be of tagged fish.
bool could_be_tags(double distinct, double rows);
bool is_our_column(std::string_view name);

// "mm", "cm", "m" or "in", if a title such as "FL (cm)" ends in one.
std::string_view unit_in_title(std::string_view title);
// The same, for a cell that holds nothing else.
std::string_view unit_named(std::string_view text);

// An optional column, by line of the file. Empty if there is no such column.
std::vector<std::string> column_by_line(const TextFile& file, std::string_view column);

}  // namespace gpufish
