// The rows of a table of fish: those that --keep chooses, with all their faults gathered.
#pragma once

#include <map>
#include <set>

#include "host/input/columns.hpp"
#include "host/input/faults.hpp"
#include "host/input/text.hpp"

namespace gpufish {

class RecordRows {
 public:
  explicit RecordRows(const TextFile& file);
  RecordRows(const RecordRows&) = delete;
  RecordRows& operator=(const RecordRows&) = delete;

  const TextFile& file() const { return file_; }
  const Reading& reading() const { return *file_.reading; }
  // A reader of its own, from the header.
  CsvReader from_the_top() const { return top_; }
  const std::string& title(std::size_t column) const { return top_.header()[column]; }
  std::size_t columns() const { return top_.header().size(); }

  bool has(std::string_view column) const { return find_column(file_, top_, column).has_value(); }
  // These take the column for use. One that is needed and absent is a fault, but its likeliest
  // stand-in is read, so that the other faults come to light too.
  std::optional<std::size_t> take(std::string_view column);
  std::size_t need(std::string_view column);
  bool is_taken(std::size_t column) const;
  bool is_filtered(std::size_t column) const;
  // Call it when all are taken. It refuses the file if one is needed and has no stand-in.
  void begin();
  // The unit in a row under the header, if there is one. `next` then passes over that row.
  std::string_view unit_under(std::size_t column);

  // Moves to the next row that is kept; false at the end.
  bool next();
  // It is called at each row that --keep leaves out, with the column whose value is not wanted.
  std::function<void(std::size_t)> on_not_kept;
  const CsvReader& row() const { return row_; }
  int line() const { return row_.line(); }
  // Empty if it is missing.
  std::string_view cell(std::size_t column) const {
    return is_blank(row_[column]) ? std::string_view() : row_[column];
  }
  // Whether --keep would have this row only if its fish has the right species in another.
  bool lacks_kept_species() const { return lacks_kept_species_; }

  // False if `read` found a fault in this column.
  template <class Read>
  bool attempt(std::size_t column, const Read& read) {
    try {
      read();
      return true;
    } catch (const RowFault& fault) {
      note(fault, column);
      return false;
    }
  }
  Faults& faults() { return faults_; }
  // Refuses the file if its faults call for that. Otherwise it returns the rows that were skipped.
  std::vector<LeftOut> finish();

  std::size_t count() const { return kept_ + not_kept_; }
  std::size_t not_kept() const { return not_kept_; }
  // Which columns were used for what, and which were not.
  std::string columns_used() const;

 private:
  struct Filter {
    std::size_t column;
    bool is_species;
    std::map<std::string, std::size_t> rows;    // by value that is wanted
    std::set<std::string, std::less<>> others;  // some of the rest
  };

  bool is_blank(std::string_view text) const {
    return reading().missing.empty() ? is_missing(text) : is_missing(text, reading().missing);
  }
  void add_filter(const Keep& keep);
  bool is_kept();
  void check_filters();
  void note(const RowFault& fault, std::size_t column);

  const TextFile& file_;
  CsvReader top_;
  CsvReader row_;
  Faults faults_;
  std::vector<std::pair<std::string, std::size_t>> taken_;
  std::vector<std::string> absent_;
  bool lacks_stand_in_ = false;
  std::vector<Filter> filters_;
  int unit_line_ = 0;
  int header_line_ = 0;  // the last that repeats the header
  bool lacks_kept_species_ = false;
  std::size_t kept_ = 0;
  std::size_t not_kept_ = 0;
};

// What --keep compares: numbers by value, and text without case or commas.
std::string value_key(std::string_view text);

}  // namespace gpufish
