// One call of a command: its settings, its inputs, and the results that it gathers.
#pragma once

#include <mutex>
#include <ostream>
#include <sstream>

#include "host/cli/echo.hpp"
#include "host/cli/next_command.hpp"
#include "host/cli/progress.hpp"
#include "host/engine/machine.hpp"
#include "host/output/folder.hpp"
#include "host/output/journal.hpp"
#include "host/results/run_record.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {

inline constexpr int kExitDone = 0;
inline constexpr int kExitRefused = 1;
inline constexpr int kExitFailed = 2;

struct Console {
  std::ostream& out;
  std::ostream& err;
  bool err_is_terminal = false;
};

class Run {
 public:
  explicit Run(const Console& console) : console_(console), bar_(console.err), echo_(console.err) {}

  Options options;
  InputFiles inputs;
  RunRecord record;
  Machine machine;
  NextCommand next_command;
  // Printed once the files are safely written.
  std::ostringstream summary;

  const Console& console() const { return console_; }
  const std::string& folder() const { return folder_; }  // after `begin`
  std::uint64_t seed() const { return record.seed; }

  // Reads the options on the form of input files. Call it before any is read but the settings.
  void choose_reading();
  // Reads the seed, the threads and the back end.
  void choose_machine();
  // Call it when every option has been read, and before any long work.
  void begin();
  // After that, a dry run only says how much memory a merge of so many values would take.
  bool is_dry() const { return is_dry_; }
  int finish_dry(double values);
  // All that could change a result.
  std::string identity() const;
  // A line that says why no GPU was taken, if there is a reason to give.
  std::string gpu_line() const;
  // For a command that can be resumed. `finish` removes its file.
  Journal* open_journal();

  // Adds to the summary.
  template <class... Values>
  void say(fmt::format_string<Values...> text, Values&&... values) {
    summary << fmt::vformat(text, fmt::make_format_args(values...));
  }
  // Warnings are printed as they come.
  void add(const Findings& findings);
  void warn(const std::string& message) { add({{message}}); }
  // Warns, and makes the exit status 2.
  void fall_short(const std::string& message) { add({{}, {message}}); }
  void add_file(OutputFile file);
  void add_file(std::string name, std::string text) {
    add_file({std::move(name), std::move(text)});
  }
  void add_file(std::string name, Table table) {
    add_file(csv_file(std::move(name), std::move(table)));
  }
  // Warns of some rows of an input, and lists them in a file. `what` is said of them.
  void list_rows(const std::string& input, const std::vector<LeftOut>& rows,
                 const std::string& name, std::string_view what);

  // For a shard to keep; and, after `begin`, for a merge to go on from.
  RunState state() const;
  void resume(RunState earlier);

  // Writes the files with a record of the run, replacing those that the last such record lists.
  // Most commands add a report. Returns the exit status.
  int finish(const std::string& record_name = "run.json");

 private:
  void print_new_warnings();
  void print_verdict() const;

  Console console_;
  ProgressBar bar_;
  Echo echo_;
  std::string folder_;
  std::vector<OutputFile> files_;
  std::size_t warnings_printed_ = 0;
  bool reports_ = false;
  bool strict_ = false;
  bool is_dry_ = false;
  bool leaves_verdict_ = false;
  std::optional<Journal> journal_;
  std::once_flag fell_back_;
};

}  // namespace gpufish
