// What the user has said about the form of the input files, and where remarks on them go.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/options.hpp"

namespace gpufish {

// A row that could not be used, or that is in doubt.
struct LeftOut {
  int line;
  std::string_view reason;  // a literal
};

// Rows are used only if they have one of these values in this column.
struct Keep {
  std::string column;
  std::vector<std::string> values;
};

// An empty setting leaves it to the file.
struct Reading {
  std::map<std::string, std::string, std::less<>> columns;  // the file's name for each of ours
  std::string date_order;
  std::string length_unit;
  std::string decimal;
  std::string sheet;
  std::string data_name;  // of the file that --data gives

  // But for `missing`, these are for the rows of capture records alone.
  std::vector<Keep> keep;
  std::vector<std::string> missing;
  std::vector<std::string> removed;  // fates
  bool skip_bad_rows = false;
  bool exact_tags = false;
  std::optional<int> first_year;
  std::optional<int> last_year;           // later rows stay, for a model to leave out
  std::function<void()> on_rows = [] {};  // is called when those take effect

  // Takes an option and its value, for a command that would go better.
  std::function<void(const std::string&, const std::string&)> suggest = [](const std::string&,
                                                                           const std::string&) {};
  // Takes a warning that also casts doubt on the results, and what it bears on.
  std::function<void(const std::string&, std::string_view)> raise = [](const std::string&,
                                                                       std::string_view) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  // Takes a file's name, and rows of it that are used although they look wrong.
  std::function<void(const std::string&, const std::vector<LeftOut>&)> doubt =
      [](const std::string&, const std::vector<LeftOut>&) {};
  // Takes the place, the field and the text of each value in an ADMB file. It may be empty.
  std::function<void(const std::string&, std::string_view, std::string_view)> echo;
};

std::vector<OptionSpec> reading_options(std::string_view commands);
// All but --echo, which needs somewhere to write.
Reading reading_from(Options& options);
// Apart from the others, since they are an error where no records are read.
void read_row_options(Options& options, Reading& reading);

}  // namespace gpufish
