// Program MARK's .inp files of live recaptures, and tables of the same histories.
#pragma once

#include <vector>

#include "host/input/files.hpp"

namespace gpufish {

struct MarkFile {
  // Animals with one history, from one line and one column of counts.
  struct Group {
    std::vector<int> seen;  // occasions, from 0
    double count = 0.0;
    bool released_at_last = true;
    int column = 0;
    std::vector<int> unsought;  // occasions after its first capture that have a dot
  };

  int occasions = 0;
  int columns = 0;     // of counts
  int covariates = 0;  // the columns after those, which are passed over
  std::vector<Group> groups;
  std::vector<std::string> labels;  // by column, if the file has any
  std::optional<int> first_year;    // if the file says
  std::string layout;               // how it was read, for the summary

  // For the summary.
  std::vector<std::string> lines() const;
};

// The same files, with any codes in their histories, and with their covariates.
struct MarkRows {
  // One line's animals in one column of counts.
  struct Row {
    int line = 0;
    std::string history;
    double count = 0.0;  // below 0 if they were not released
    int column = 0;
    std::vector<std::string_view> covariates;  // those that were asked for
  };

  std::vector<Row> rows;
  int columns = 0;
  int covariates = 0;
  std::vector<std::string> labels;
  std::optional<int> first_year;
  std::string layout;
};

// By its name, or by a first record that is a history and its counts, or by its columns.
bool is_mark_file(const TextFile& file);
// `columns` of counts follow each history. With 0, those are the leading columns of whole numbers.
MarkFile read_mark_file(const TextFile& file, int columns = 0);
// The last `covariates` columns are no counts. Unless it `may_be_paired`, a file that looks like
// live-dead pairs is refused. `file` must outlive the result.
MarkRows read_mark_rows(const TextFile& file, int columns, int covariates, bool may_be_paired);

// These serve either layout, and refuse what cannot be fitted.
void check_history(const TextFile& file, int line, std::string_view history, int occasions);
// A negative count is of animals that were not released at their last capture. False if it is 0.
bool add_history(const TextFile& file, int line, std::string_view history, double count, int column,
                 MarkFile& histories);
void refuse_live_dead_pairs(const TextFile& file, const MarkFile& histories);

}  // namespace gpufish
