#include "host/management/loop.hpp"

#include <cstring>
#include <deque>

#include "host/engine/interruption.hpp"

namespace gpufish {
namespace {

using RefitGuides = std::map<int, RefitGuide>;  // by the number of new years

// Some trials, moved in step.
class TrialBlock {
 public:
  // The pilot is one trial without noise, whose Hessians guide all the others' searches.
  TrialBlock(const Loop& loop, int first, int count, bool is_pilot, RefitGuides& guides,
             Machine machine)
      : loop_(loop),
        future_(loop.plan.future),
        first_(first),
        is_pilot_(is_pilot),
        guides_(guides),
        machine_(std::move(machine)),
        results_(std::size_t{1} * count * future_.years) {
    future_.drawn = future_.drawn && !is_pilot;
    if (is_pilot) curvature_ = loop.assessor.base_fit();
    trials_.reserve(count);
    for (TrueStock& stock : loop.stocks.stocks(first, count, !future_.drawn, machine_)) {
      Trial& trial = trials_.emplace_back(
          Trial{std::move(stock),
                {loop.plan.seed, first + static_cast<int>(trials_.size()), !future_.drawn},
                {.history = loop.assessor.first_history(),
                 .belief = loop.assessor.first_outlook(),
                 .advice = loop.schedule.last_catch()}});
      if (loop.plan.shortcut) trial.manager.belief = with_error(trial, trial.stock.now, -1);
      managers_.push_back(&trial.manager);
      histories_.push_back(&trial.manager.history);
    }
  }

  void run(const std::function<void(std::int64_t)>& progress) {
    for (int year = 0; year < future_.years; ++year) {
      stop_if_asked();
      each_trial([&](std::size_t i) { add_recruits(trials_[i]); });
      loop_.control.advise(managers_, first_, year, loop_.scale, is_pilot_, machine_);
      each_trial([&](std::size_t i) { fish(trials_[i], year, result(i, year)); });
      if (loop_.plan.is_assessed_after(year)) assess(year + 1 - loop_.plan.data_lag);
      if (progress) progress(std::ssize(trials_));
    }
  }

  const std::vector<TrialYear>& results() const { return results_; }
  std::vector<at_age::YearOfData> last_refitted_data(int trial) const {
    const std::vector<at_age::YearOfData>& data = histories_[trial - first_]->data;
    return {data.begin(), data.begin() + (guides_.empty() ? 0 : guides_.rbegin()->first)};
  }

 private:
  struct Trial {
    TrueStock stock;
    TrialNoise noise;
    Manager manager;
    std::deque<at_age::Outlook<double>> past;  // for a shortcut: the truth, as far back as the lag
  };

  void each_trial(const std::function<void(std::size_t)>& work) const {
    share_out(trials_.size(), 64, machine_, [&](std::size_t first, std::size_t end) {
      for (std::size_t i = first; i < end; ++i) work(i);
    });
  }
  TrialYear& result(std::size_t trial, int year) { return results_[trial * future_.years + year]; }
  bool refits() const { return loop_.has_assessments && !loop_.plan.shortcut; }

  // One error scales all the fish, and leaves the reference points true.
  at_age::Outlook<double> with_error(const Trial& trial, at_age::Outlook<double> stock,
                                     int year) const {
    const double error =
        trial.noise.factor(year, TrialNoise::kShortcut, loop_.plan.shortcut.value_or(0.0));
    for (double& fish : stock.fish) fish *= error;
    for (double& ssb : stock.spawners) ssb *= error;
    return stock;
  }

  // Managers who are given the truth without a lag know the year's recruits too.
  void add_recruits(Trial& trial) const {
    const double deviation = trial.stock.now.next_deviation(trial.noise.next_recruits(), future_);
    trial.stock.now.recruit(deviation);
    trial.manager.belief.recruit(loop_.plan.shortcut && loop_.plan.data_lag == 0 ? deviation : 0.0);
  }

  void fish(Trial& trial, int year, TrialYear& row) const {
    at_age::Outlook<double>& stock = trial.stock.now;
    const bool is_known = is_pilot_ || year < std::ssize(future_.first_catches);
    const double cv = is_known ? 0.0 : loop_.plan.catch_error;
    const double error = trial.noise.factor(year, TrialNoise::kTaking, cv) / std::hypot(1.0, cv);
    row.advice = trial.manager.advice;
    const double wanted = row.advice * error * (1.0 + loop_.truth.unreported);
    row.f = stock.level_for(wanted);
    row.caught = row.f < at_age::kHighestProjectedLevel ? wanted : stock.catch_at(row.f);
    trial.manager.history.data.push_back(
        loop_.stocks.observe(trial.stock, row.f, year, loop_.truth, trial.noise, refits()));
    if (refits()) trial.manager.history.fish.push_back(stock.fish);
    row.ssb = stock.pass_year(row.f);
    row.reference = stock.reference;
    trial.manager.pass_year(row.caught / (1.0 + loop_.truth.unreported));
    if (!loop_.plan.shortcut) return;
    trial.past.push_back(stock);
    if (std::ssize(trial.past) > 1 + loop_.plan.data_lag) trial.past.pop_front();
  }

  // With the data of so many new years.
  void assess(int years) {
    const auto adopt = [&](std::size_t i, at_age::Outlook<double> assessed) {
      result(i, years - 1).estimate = assessed.spawners.back();
      trials_[i].manager.believe(std::move(assessed), years);
    };
    if (loop_.plan.shortcut) {
      return each_trial([&](std::size_t i) {
        adopt(i, with_error(trials_[i], trials_[i].past.front(), years - 1));
      });
    }
    if (!refits()) return;
    if (is_pilot_)
      guides_[years] = loop_.assessor.guide(years, *histories_[0], curvature_, machine_);
    std::vector<Refit> fits = loop_.assessor.refit(years, loop_.control.number(), guides_.at(years),
                                                   histories_, machine_);
    each_trial([&](std::size_t i) {
      result(i, years - 1).objective = fits[i].summary.objective;
      result(i, years - 1).status = static_cast<double>(fits[i].summary.status);
      std::optional<at_age::Outlook<double>>& outlook = fits[i].outlook;
      trials_[i].manager.has_failed = !outlook;
      if (outlook) adopt(i, std::move(*outlook));
    });
  }

  const Loop& loop_;
  ProjectionPlan future_;
  int first_;
  bool is_pilot_;
  RefitGuides& guides_;
  Machine machine_;
  Fit curvature_;  // of the pilot
  std::vector<Trial> trials_;
  std::vector<Manager*> managers_;  // and these, of each trial
  std::vector<TrialHistory*> histories_;
  std::vector<TrialYear> results_;
};

// Enough to keep the back end busy, and so few that memory does not grow with the trials. A user's
// rule is to see all of them at once.
int trials_in_step(const Loop& loop, int count, const Machine& machine) {
  if (loop.control.is_own()) return count;
  return machine.backend == Backend::kCuda ? 8192 : std::max(512, 128 * machine.threads);
}

constexpr std::size_t kNumbersOfYear = sizeof(TrialYear) / sizeof(double);

void read_journal(Journal& journal, std::size_t wanted, std::vector<TrialYear>& results) {
  while (results.size() < wanted) {
    const std::optional<std::vector<double>> entry = journal.read();
    if (!entry) return;
    const std::size_t known = results.size();
    results.resize(known + entry->size() / kNumbersOfYear);
    std::memcpy(static_cast<void*>(&results[known]), entry->data(), entry->size() * sizeof(double));
  }
}

void write_journal(Journal& journal, const std::vector<TrialYear>& results) {
  std::vector<double> entry(results.size() * kNumbersOfYear);
  std::memcpy(entry.data(), results.data(), entry.size() * sizeof(double));
  journal.append(entry);
}

}  // namespace

Loop::Outcome Loop::run(int first_trial, int count, const Machine& machine, Journal* journal,
                        const std::function<void(std::int64_t)>& progress) const {
  Outcome outcome{
      {control.rule().name, truth, scale, schedule.first_year(), plan.years(), first_trial}};
  std::vector<TrialYear>& results = outcome.trials.results;
  if (control.is_own()) journal = nullptr;  // nothing shows that the function is the same one
  if (journal != nullptr) read_journal(*journal, std::size_t{1} * count * plan.years(), results);
  if (!results.empty()) progress(std::ssize(results));

  Machine quiet = machine;
  quiet.progress = nullptr;
  RefitGuides guides;
  const auto run_block = [&](int first, int size, bool is_new) {
    if (guides.empty() && has_assessments && !plan.shortcut)
      TrialBlock(*this, 0, 1, true, guides, quiet.host()).run({});
    TrialBlock block(*this, first, size, false, guides, quiet);
    block.run(is_new ? progress : nullptr);
    if (plan.written_trial >= first && plan.written_trial < first + size)
      outcome.written = block.last_refitted_data(plan.written_trial.value_or(0));
    return block.results();
  };
  if (plan.written_trial && *plan.written_trial < outcome.trials.trials())
    run_block(*plan.written_trial, 1, false);
  for (int done = outcome.trials.trials(); done < count; done = outcome.trials.trials()) {
    const std::vector<TrialYear> more = run_block(
        first_trial + done, std::min(count - done, trials_in_step(*this, count, machine)), true);
    if (journal != nullptr) write_journal(*journal, more);
    results.insert(results.end(), more.begin(), more.end());
  }
  return outcome;
}

}  // namespace gpufish
