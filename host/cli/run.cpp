#include "host/cli/run.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/assess/open.hpp"
#include "host/cli/catalogue.hpp"
#include "host/cli/process.hpp"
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
    print_new_warnings();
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
  if (in_lines) bar_.use_lines();
  if (console_.err_is_terminal || in_lines) {
    machine.search_progress = [this](double share) { bar_.update_search(share); };
    machine.progress = [this](std::int64_t done, std::int64_t total) { bar_.update(done, total); };
  }

  const std::string name = options.choice("backend", "auto", {"auto", "cuda", "cpu", "reference"});
  const bool is_dry = options.has("dry-run") && options.flag("dry-run");
  if (name != "reference" && name != "cpu" && options.has("device")) {
    choose_device(options.integer("device", 0, 0, 1023));
    require_cuda(options, "device", is_dry);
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
    // The simulators share these two names with the robust design, and may share the file too.
    if (is_among(setting.path[0], "capture effort") && is_among(record.command, kAssessing))
      continue;
    warn(fmt::format("{}: {}", setting.place(), cause));
  }
  check_writable(folder_);
}

int Run::finish_dry(double values) {
  // A merge holds each shard's bytes, its values, and the whole run's.
  constexpr double kBytesEach = 5 * sizeof(double);
  constexpr double kProgramMegabytes = 200;
  console_.out << fmt::format(
      "The call is in order, and nothing was run. A merge of its shards needs about {:.0f} MB.\n",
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

Journal* Run::open_journal() { return &journal_.emplace(folder_, record.command, identity()); }

void Run::add(const Findings& findings) {
  record.add(findings);
  print_new_warnings();
}

void Run::print_new_warnings() {
  for (; warnings_printed_ < record.warnings.size(); ++warnings_printed_) {
    echo_.end_line();
    bar_.erase();
    console_.err << "gpufit: warning: " << record.warnings[warnings_printed_] << '\n';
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
  record.settings["out"] = folder_;
  record.settings.erase("verdict-at-merge");
  record.settings["no-report"] = !reports_;
  strict_ = strict_ || record.setting("strict") == "true";
  record.settings["strict"] = strict_;
  machine.backend = record.backend;
  machine.threads = available_cores();
  summary << earlier.summary;
  files_ = std::move(earlier.files);
  warnings_printed_ = 0;
  print_new_warnings();
}

int Run::finish(const std::string& record_name) {
  record.backend = machine.backend;
  record.note(options, inputs);
  std::vector<std::string> mentioned = record.files;
  if (reports_) {
    const Captions captions = captions_for(record.setting("model"), record.setting("simulator"));
    for (OutputFile& file : report_files(record, files_, captions, summary.str()))
      add_file(std::move(file));
    mentioned.emplace_back("report.html");
  }
  mentioned.push_back(record_name);
  record.files.push_back(record_name);
  files_.push_back({record_name, to_json(record)});
  std::vector<std::string> input_names;
  for (const TextFile& file : inputs.all()) input_names.push_back(file.name);
  const auto stale = [&] { return files_recorded_in(folder_ + "/" + record_name); };
  without_interruption(
      [&] { write_files(folder_, files_, stale, input_names, move_files_safely); });
  bar_.erase();
  if (journal_) journal_->remove();
  if (journal_ && journal_->entries_read() > 0)
    console_.err << "gpufit: went on from an earlier, interrupted run\n";
  console_.out << summary.str();
  const Verdict verdict = record.verdict();
  if (writes_report(record.command) || verdict != Verdict::kSound) print_verdict();
  console_.out << fmt::format("\nWrote {} in {}\n", listed(mentioned), folder_);
  if (leaves_verdict_) return kExitDone;
  return verdict == Verdict::kFailed || (strict_ && verdict == Verdict::kDoubtful) ? kExitFailed
                                                                                   : kExitDone;
}

void Run::print_verdict() const {
  console_.out << fmt::format("\nVerdict: {}\n", verdict_name(record.verdict()));
  for (const std::string& shortfall : record.shortfalls) console_.out << "- " << shortfall << '\n';
  for (const Doubt& each : record.doubts) console_.out << "- " << each.text() << '\n';
}

}  // namespace gpufish
