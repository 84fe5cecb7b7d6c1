#include "host/management/manager.hpp"

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

using RuleKind = at_age::Rule::Kind;

constexpr std::size_t kIndexValuesPooled = 3;

double catch_at_rate(const at_age::Outlook<double>& belief, double rate) {
  return belief.catch_at(std::min(rate, at_age::kHighestProjectedLevel));
}

}  // namespace

void Manager::believe(at_age::Outlook<double> assessed, std::size_t years) {
  belief = std::move(assessed);
  for (const double taken : std::span(reported).subspan(years)) {
    belief.recruit(0.0);
    belief.pass_year(belief.level_for(taken));
  }
}

void Manager::pass_year(double reported_catch) {
  reported.push_back(reported_catch);
  belief.pass_year(history.levels.emplace_back(belief.level_for(reported_catch)));
}

HarvestControl::HarvestControl(const ManagementPlan& plan, const Schedule& schedule,
                               std::size_t number, const Options& options)
    : plan_(plan), schedule_(schedule), number_(number) {
  if (rule().kind != RuleKind::kIndex) return;
  index_ = schedule.index_named(rule().index, options);
  if (!(recent_index(index_, {}, 0, kIndexValuesPooled) > 0.0))
    options.refuse("rule", "{} needs an index whose last values are above 0", shown(rule().name));
}

bool HarvestControl::needs_assessments() const {
  return rule().kind != RuleKind::kCatch && rule().kind != RuleKind::kIndex;
}

double HarvestControl::recent_index(std::size_t series, const TrialHistory& history, int year,
                                    std::size_t few) const {
  std::vector<double> values = schedule_.series()[series].values;
  for (int y = 0; y < year - plan_.data_lag; ++y)
    std::ranges::copy(history.data[y][series], std::back_inserter(values));
  return mean_of(std::span(values).last(std::min(few, values.size())));
}

double HarvestControl::wanted(const Manager& manager, int year, double scale) const {
  const double amount = rule().amount.value;
  if (rule().kind == RuleKind::kCatch) return scale * amount;
  if (rule().kind != RuleKind::kIndex)
    return catch_at_rate(manager.belief,
                         scale * manager.belief.level_by(manager.belief.controls[number_]));
  const double now = recent_index(index_, manager.history, year, kIndexValuesPooled);
  return scale * (rule().amount.name.empty() ? schedule_.last_catch() : amount) *
         std::max(0.0, now) / recent_index(index_, manager.history, 0, kIndexValuesPooled);
}

OwnAdvice HarvestControl::ask_user(std::span<Manager* const> managers, int first_trial,
                                   int year) const {
  std::vector<std::string> columns{"trial", "year",       "ssb",      "reference_ssb",
                                   "F40",   "last_catch", "converged"};
  const std::vector<std::size_t> indices = schedule_.indices();
  for (const std::size_t series : indices)
    columns.push_back("index_" + schedule_.series()[series].fleet);
  Table known(columns);
  for (const Manager* manager : managers) {
    const at_age::Outlook<double>& belief = manager->belief;
    known.add(first_trial + known.rows() + 1).add(schedule_.first_year() + year);
    known.add(belief.spawners.back()).add(belief.reference).add(belief.controls[number_].amount);
    known.add(manager->advice).add(manager->has_failed ? 0 : 1);
    for (const std::size_t series : indices)
      known.add(recent_index(series, manager->history, year, 1));
    known.end_row();
  }
  OwnAdvice advice = plan_.own_rule(rule().name, known);
  const std::string place =
      fmt::format("the rule {}, in {}", shown(rule().name), schedule_.first_year() + year);
  if (advice.values.size() == 1) advice.values.resize(managers.size(), double{advice.values[0]});
  if (advice.values.size() != managers.size()) {
    throw InputError(fmt::format("{}, gave {} for {}", place,
                                 counted(advice.values.size(), "value"),
                                 counted(managers.size(), "trial")));
  }
  for (std::size_t i = 0; i < managers.size(); ++i) {
    if (advice.values[i] >= 0.0 && advice.values[i] < kInfinity) continue;
    throw InputError(
        fmt::format("{}, gave {} for trial {}; each value must be a number, and 0 or more", place,
                    number_text(advice.values[i]), first_trial + i + 1));
  }
  return advice;
}

// The pilot of a user's rule fishes at F40, since that rule is to see only the trials.
void HarvestControl::advise(std::span<Manager* const> managers, int first_trial, int year,
                            double scale, bool is_pilot, const Machine& machine) const {
  const std::vector<double>& known = plan_.future.first_catches;
  if (year < std::ssize(known)) {
    for (Manager* manager : managers) manager->advice = known[year];
    return;
  }
  if (year % plan_.assess_every != 0 && year != std::ssize(known)) return;
  const OwnAdvice own = is_own() && !is_pilot ? ask_user(managers, first_trial, year) : OwnAdvice{};
  share_out(managers.size(), 256, machine, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      Manager& manager = *managers[i];
      if (manager.has_failed && needs_assessments()) continue;
      double next = own.values.empty() ? wanted(manager, year, scale) : scale * own.values[i];
      if (own.are_rates) next = catch_at_rate(manager.belief, next);
      // A closed fishery could otherwise never open again.
      if (plan_.max_change && manager.advice > 0.0) {
        const double most = *plan_.max_change * manager.advice;
        next = std::clamp(next, manager.advice - most, manager.advice + most);
      }
      manager.advice = next;
    }
  });
}

}  // namespace gpufish
