// A call on a thread of its own. An interpreter waits for it in short steps, and so stays free to
// show progress and to hear Ctrl-C.
#pragma once

#include <condition_variable>
#include <future>

#include "host/commands/call.hpp"
#include "host/commands/progress_meter.hpp"

namespace gpufish {

class Task final : Listener {
 public:
  // Short enough that Ctrl-C seems to act at once.
  static constexpr std::chrono::milliseconds kStep{100};

  // The results are saved if the call has a folder. Advice spells a flag's value as
  // `word_for_true`.
  Task(Call call, std::string word_for_true);
  // It interrupts the call, and waits for that.
  ~Task() override;

  // What a user's rule is asked. The call waits until the interpreter has answered.
  struct Question {
    std::string rule;
    std::string csv;
  };

  // Whether it has ended. A question ends the wait early.
  bool wait(std::chrono::milliseconds most) const;
  std::optional<Question> question() const;
  void answer(OwnAdvice advice);
  // Empty if there is none to show.
  std::string progress_text() const;

  // These are for a task that has ended. It has a result unless it has an error.
  const std::string& error() const { return error_; }
  const CallResult& result() const { return result_; }
  // What --echo showed.
  const std::string& echoed() const { return echoed_; }

 private:
  void work(Call call);
  OwnAdvice ask(const std::string& rule, const Table& known);
  std::string advice_text(const std::vector<Setting>& advice) const;

  bool wants_progress(bool /*in_lines*/) override { return true; }
  void progress(std::int64_t done, std::int64_t total) override { meter_.update(done, total); }
  void search_progress(double share) override { meter_.update_search(share); }
  void warning(const std::string& message) override;
  void echo(const std::string& text) override { echoed_ += text; }
  void news(const std::string& text) override { news_ += text; }

  std::string word_for_true_;
  std::atomic<bool> stop_ = false;
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  std::optional<Question> question_;
  OwnAdvice answer_;
  bool has_ended_ = false;
  std::string progress_;
  std::string warnings_;
  ProgressMeter meter_;
  std::string news_;
  std::string echoed_;
  std::string error_;
  CallResult result_;
  std::future<void> ended_;
};

}  // namespace gpufish
