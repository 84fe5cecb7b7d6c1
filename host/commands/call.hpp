// The one way into the commands, for the command line, R and Python. Nothing beneath it prints,
// forks or exits.
#pragma once

#include <atomic>

#include "host/input/error.hpp"
#include "host/management/own_rule.hpp"
#include "host/output/folder.hpp"
#include "host/results/run_record.hpp"

namespace gpufish {

inline constexpr int kExitDone = 0;
inline constexpr int kExitRefused = 1;
inline constexpr int kExitFailed = 2;

struct Call {
  std::string command = "fit";
  // Named as on the command line. A list may be one text with commas; a flag is true or false.
  std::vector<Setting> settings;
  // Files in memory, by the names that the settings give them.
  std::map<std::string, std::string> inputs;
  // Whether the results are for the folder of --out. A long run then keeps checkpoints there.
  bool has_folder = false;
  // Once it is set, from any thread, the call soon throws Interrupted.
  const std::atomic<bool>* stop = nullptr;
  // It is asked, on the thread of the call, for each --rule that is spelt own:NAME.
  OwnRule own_rule;
};

// Hears of a call as it goes. Any thread may tell it of progress or of a warning.
class Listener {
 public:
  virtual ~Listener() = default;

  // Asked once. `in_lines` is --progress.
  virtual bool wants_progress(bool /*in_lines*/) { return false; }
  virtual void progress(std::int64_t /*done*/, std::int64_t /*total*/) {}
  // A single search can only guess at its share.
  virtual void search_progress(double /*share*/) {}
  virtual void warning(const std::string& /*message*/) {}
  // What --echo shows.
  virtual void echo(const std::string& /*text*/) {}
  // The summary so far, from a command that has news before it ends. The result has only the rest.
  virtual void news(const std::string& /*text*/) {}
};

struct CallResult {
  RunRecord record;               // with the findings and the verdict
  std::vector<OutputFile> files;  // the tables and the report, and last the record; or none
  std::string summary;
  int status = kExitDone;
  // Settings that would act on what the readers have said. A flag has no values.
  std::vector<Setting> advice;
  std::string folder;
  bool has_resumed = false;
  std::function<void()> remove_checkpoints;
};

struct Refusal : InputError {
  Refusal(const InputError& cause, std::vector<Setting> its_advice)
      : InputError(cause), advice(std::move(its_advice)) {}

  std::vector<Setting> advice;
};

// It throws a Refusal for a fault in the call or its data.
CallResult perform(Call call, Listener& listener);

// Writes the files to the result's folder, in place of those that the last such run left there.
void save(const CallResult& result, const Mover& mover = {});

// What to tell a user of an exception from either.
std::string failure_text(const std::exception& error);

}  // namespace gpufish
