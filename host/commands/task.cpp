#include "host/commands/task.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/engine/interruption.hpp"

namespace gpufish {

Task::Task(Call call, std::string word_for_true)
    : word_for_true_(std::move(word_for_true)), meter_([this](double, const std::string& text) {
        const std::lock_guard lock(mutex_);
        progress_ = text;
      }) {
  call.stop = &stop_;
  call.own_rule = [this](const std::string& rule, const Table& known) { return ask(rule, known); };
  ended_ = std::async(std::launch::async, &Task::work, this, std::move(call));
}

Task::~Task() {
  stop_ = true;
  answer({});
  ended_.wait();
}

bool Task::wait(std::chrono::milliseconds most) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, most, [&] { return has_ended_ || question_; });
  return has_ended_;
}

std::optional<Task::Question> Task::question() const {
  const std::lock_guard lock(mutex_);
  return question_;
}

void Task::answer(OwnAdvice advice) {
  const std::lock_guard lock(mutex_);
  answer_ = std::move(advice);
  question_.reset();
  changed_.notify_all();
}

OwnAdvice Task::ask(const std::string& rule, const Table& known) {
  std::unique_lock lock(mutex_);
  question_ = {rule, known.to_csv()};
  changed_.notify_all();
  changed_.wait(lock, [&] { return !question_ || stop_; });
  stop_if_asked();
  return std::move(answer_);
}

std::string Task::progress_text() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

void Task::warning(const std::string& message) {
  const std::lock_guard lock(mutex_);
  warnings_ += message + '\n';
}

void Task::work(Call call) {
  try {
    const bool saves = call.has_folder;
    result_ = perform(std::move(call), *this);
    if (saves) save(result_);
    result_.summary.insert(0, news_);
  } catch (const std::exception& cause) {
    // The warnings so far may be what explains it.
    error_ = echoed_ + warnings_ + failure_text(cause);
    const auto* refusal = dynamic_cast<const Refusal*>(&cause);
    if (refusal != nullptr && !refusal->advice.empty())
      error_ += '\n' + advice_text(refusal->advice);
  }
  const std::lock_guard lock(mutex_);
  has_ended_ = true;
  changed_.notify_all();
}

std::string Task::advice_text(const std::vector<Setting>& advice) const {
  std::vector<std::string> arguments;
  for (const Setting& setting : advice) {
    std::string name = setting.path[0];
    std::ranges::replace(name, '-', '_');
    const std::string value = fmt::format("{}", fmt::join(setting.values, ","));
    arguments.push_back(name + " = " +
                        (value.empty() ? word_for_true_ : fmt::format("{:?}", value)));
  }
  return fmt::format("If the advice above fits your data, give {}", fmt::join(arguments, ", "));
}

}  // namespace gpufish
