// One call of a command: its settings, its inputs, and the results that it gathers.
#pragma once

#include <mutex>
#include <sstream>

#include "host/commands/call.hpp"
#include "host/commands/echo.hpp"
#include "host/commands/next_command.hpp"
#include "host/engine/machine.hpp"
#include "host/output/folder.hpp"
#include "host/output/journal.hpp"
#include "host/results/run_record.hpp"
#include "host/studies/checkpoint.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {

class Run {
 public:
  Run(Listener& listener, bool has_folder)
      : listener_(listener), echo_(listener), has_folder_(has_folder) {}

  Options options;
  InputFiles inputs;
  RunRecord record;
  Machine machine;
  NextCommand next_command;
  std::ostringstream summary;
  OwnRule own_rule;

  const std::string& folder() const { return folder_; }  // after `begin`; empty if there is none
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
  // For a command that can be resumed, and for a sweep. They are null if there is no folder.
  Journal* open_journal();
  Checkpoint* open_checkpoint();

  // Adds to the summary.
  template <class... Values>
  void say(fmt::format_string<Values...> text, Values&&... values) {
    summary << fmt::format(text, std::forward<Values>(values)...);
  }
  // Hands the summary so far to the listener.
  void tell_news();
  // The listener hears warnings as they come.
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

  // Adds a record of the run. Most commands add a report. Returns the exit status.
  int finish(const std::string& record_name = "run.json");
  CallResult result(int status) &&;

 private:
  void tell_new_warnings();

  Listener& listener_;
  Echo echo_;
  bool has_folder_;
  std::string folder_;
  std::vector<OutputFile> files_;
  std::size_t warnings_told_ = 0;
  bool reports_ = false;
  bool strict_ = false;
  bool is_dry_ = false;
  bool leaves_verdict_ = false;
  std::shared_ptr<Journal> journal_;
  std::shared_ptr<Checkpoint> checkpoint_;
  std::once_flag fell_back_;
};

}  // namespace gpufish
