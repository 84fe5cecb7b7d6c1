#include "host/commands/run.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/assess/open.hpp"
#include "host/commands/catalogue.hpp"
#include "host/families/selection.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/output/table.hpp"
#include "host/report/page.hpp"

namespace gpufish {
namespace {

Backend choose_simd(Options& options) {
  const std::string name = options.choice("simd", "auto", {"auto", "avx512", "avx2", "baseline"});
  for (const Backend backend : {Backend::kBaseline, Backend::kAvx2, Backend::kAvx512}) {
    if (simd_name(backend) != name) continue;
    if (const std::string why = why_unavailable(backend); !why.empty()) options.refuse("simd", why);
    return backend;
  }
  return best_cpu_backend();
}

// A dry run may be on a cluster's login node, which has no card.
void require_cuda(const Options& options, std::string_view option, bool is_dry) {
  if (is_dry && is_built_with_cuda()) return;
  const std::string why = why_unavailable(Backend::kCuda);
  if (!why.empty()) options.refuse(option, "cuda cannot run: " + why);
}

}  // namespace

void Run::choose_reading() {
  Reading reading = reading_with(options, record);
  reading.warn = [this](const std::string& message) { warn(message); };
  reading.raise = [this, raise = reading.raise](const std::string& message,
                                                std::string_view bearing) {
    raise(message, bearing);
    tell_new_warnings();
  };
  reading.doubt = [this](const std::string& input, const std::vector<LeftOut>& rows) {
    list_rows(input, rows, "doubtful.csv", "look wrong, but were kept");
  };
  reading.suggest = [this](const std::string& option, const std::string& value) {
    next_command.suggest(option, value);
  };
  if (options.has("echo") && options.flag("echo")) {
    reading.echo = [this](const std::string& place, std::string_view field, std::string_view text) {
      echo_.show(place, field, text);
    };
  }
  inputs.set_reading(std::move(reading));
}

void Run::choose_machine() {
  record.seed = options.unsigned_integer("seed", 1);
  machine.threads = options.integer("threads", std::min(available_cores(), limits::kThreads), 1,
                                    limits::kThreads);
  machine.batch_size = options.integer("batch-size", 1, limits::kBatchSize).value_or(0);
  const bool in_lines = options.has("progress") && options.flag("progress");
  if (listener_.wants_progress(in_lines)) {
    machine.search_progress = [this](double share) { listener_.search_progress(share); };
    machine.progress = [this](std::int64_t done, std::int64_t total) {
      listener_.progress(done, total);
    };
  }

  const std::string name = options.choice("backend", "auto", {"auto", "cuda", "cpu", "reference"});
  const bool is_dry = options.has("dry-run") && options.flag("dry-run");
  if (name != "reference" && name != "cpu") {
    // An earlier call in this process may have chosen another.
    choose_device(options.integer("device", 0, 1023).value_or(0));
    if (options.has("device")) require_cuda(options, "device", is_dry);
  }
  if (name == "reference") {
    machine.backend = Backend::kReference;
  } else if (name == "cuda") {
    require_cuda(options, "backend", is_dry);
    machine.backend = Backend::kCuda;
  } else {
    machine.gpu_on_trial = name == "auto" && !options.has("simd");
    machine.backend =
        machine.gpu_on_trial && options.has("device") ? Backend::kCuda : choose_simd(options);
    machine.falling_back = [this](const std::string& cause) {
      std::call_once(fell_back_, [&] { warn(cause + ", so some of the work ran on the CPU"); });
    };
  }
  if (is_dry) machine = {machine.host_backend(), machine.threads};
}

void Run::begin() {
  echo_.end_line();
  if (has_folder_)
    folder_ = options.has("out") ? options.path("out") : options.text("out", "gpufit-out");
  reports_ = writes_report(record.command) && !options.flag("no-report");
  strict_ = writes_report(record.command) && options.flag("strict");
  is_dry_ = options.has("dry-run") && options.flag("dry-run");
  leaves_verdict_ =
      options.has("shard") && options.has("verdict-at-merge") && options.flag("verdict-at-merge");
  for (const Setting& setting : options.unread()) {
    // One settings file may serve several kinds of data, so its spare keys are no error.
    const std::string_view cause = "has no effect with this command, data and settings";
    if (setting.file.empty()) setting.refuse(cause);
    if (setting.path[0] == "out") continue;
    // The simulators share these two names with the robust design, and may share the file too.
    if (is_among(setting.path[0], "capture effort") && is_among(record.command, kAssessing))
      continue;
    warn(fmt::format("{}: {}", setting.place(), cause));
  }
  if (has_folder_) check_writable(folder_);
}

int Run::finish_dry(double values) {
  // A merge holds each shard's bytes, its values, and the whole run's.
  constexpr double kBytesEach = 5 * sizeof(double);
  constexpr double kProgramMegabytes = 200;
  summary.str({});
  files_.clear();
  say("The call is in order, and nothing was run. A merge of its shards needs about {:.0f} MB.\n",
      kProgramMegabytes + values * kBytesEach / 1e6);
  return kExitDone;
}

std::string Run::gpu_line() const {
  return machine.why_not_gpu.empty() ? ""
                                     : fmt::format("No GPU was used: {}\n", machine.why_not_gpu);
}

std::string Run::identity() const {
  std::vector<std::string> parts{
      fmt::format("checkpoint 1, gpufit {}, {}", version(), describe(machine.backend))};
  for (const Setting& setting : options.all()) {
    const std::string& name = setting.path[0];
    if (!can_change_results(name) && name != "shard") continue;
    parts.push_back(
        fmt::format("{}={}", fmt::join(setting.path, "."), fmt::join(setting.values, "\t")));
  }
  std::ranges::sort(parts);
  for (const TextFile& file : inputs.all()) parts.push_back(fmt::format("{:x}", file.checksum));
  return fmt::format("{}", fmt::join(parts, "\n"));
}

Journal* Run::open_journal() {
  if (has_folder_) journal_ = std::make_shared<Journal>(folder_, record.command, identity());
  return journal_.get();
}

Checkpoint* Run::open_checkpoint() {
  if (has_folder_) checkpoint_ = std::make_shared<Checkpoint>(folder_, identity());
  return checkpoint_.get();
}

void Run::tell_news() {
  listener_.news(summary.str());
  summary.str({});
}

void Run::add(const Findings& findings) {
  record.add(findings);
  tell_new_warnings();
}

void Run::tell_new_warnings() {
  for (; warnings_told_ < record.warnings.size(); ++warnings_told_) {
    echo_.end_line();
    listener_.warning(record.warnings[warnings_told_]);
  }
}

void Run::add_file(OutputFile file) {
  record.files.push_back(file.name);
  files_.push_back(std::move(file));
}

void Run::list_rows(const std::string& input, const std::vector<LeftOut>& rows,
                    const std::string& name, std::string_view what) {
  const std::string own = record.command == "tabulate" ? "tables_" + name : name;
  if (rows.empty() || std::ranges::count(record.files, own) > 0) return;
  warn(fmt::format("{}: {}; {} lists all {} rows that {}", place_name(input, rows[0].line),
                   rows[0].reason, own, rows.size(), what));
  Table table({"line", "reason"});
  for (const LeftOut& row : rows) table.row(row.line, row.reason);
  add_file(own, std::move(table));
}

RunState Run::state() const {
  RunState now{record, summary.str(), files_};
  now.record.backend = machine.backend;
  now.record.note(options, inputs);
  return now;
}

void Run::resume(RunState earlier) {
  // The merge's own settings are no part of the run, except for where its results go.
  options = {};
  record = std::move(earlier.record);
  record.settings.erase("out");
  if (has_folder_) record.settings["out"] = folder_;
  record.settings.erase("verdict-at-merge");
  record.settings["no-report"] = !reports_;
  strict_ = strict_ || record.setting("strict") == "true";
  record.settings["strict"] = strict_;
  machine.backend = record.backend;
  machine.threads = available_cores();
  summary << earlier.summary;
  files_ = std::move(earlier.files);
  warnings_told_ = 0;
  tell_new_warnings();
}

int Run::finish(const std::string& record_name) {
  record.backend = machine.backend;
  record.note(options, inputs);
  if (reports_) {
    const Captions captions = captions_for(record.setting("model"), record.setting("simulator"));
    for (OutputFile& file : report_files(record, files_, captions, summary.str()))
      add_file(std::move(file));
  }
  record.files.push_back(record_name);
  files_.push_back({record_name, to_json(record)});
  const Verdict verdict = record.verdict();
  if (leaves_verdict_) return kExitDone;
  return verdict == Verdict::kFailed || (strict_ && verdict == Verdict::kDoubtful) ? kExitFailed
                                                                                   : kExitDone;
}

CallResult Run::result(int status) && {
  const bool has_resumed = (journal_ && journal_->entries_read() > 0) ||
                           (checkpoint_ && checkpoint_->blocks_resumed() > 0);
  const auto remove_checkpoints = [journal = journal_, checkpoint = checkpoint_] {
    if (journal) journal->remove();
    if (checkpoint) checkpoint->remove();
  };
  return {std::move(record),
          std::move(files_),
          summary.str(),
          status,
          next_command.settings(options),
          folder_,
          has_resumed,
          remove_checkpoints};
}

}  // namespace gpufish
