#include "host/management/assessor.hpp"

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"

namespace gpufish {

std::vector<at_age::YearOfData> blank_data(const Schedule& schedule, int years) {
  return tabulated(years, [&](int year) {
    at_age::YearOfData data;
    for (const at_age::Series& series : schedule.series()) {
      const bool is_closed =
          series.kind == at_age::Series::Kind::kCatch && series.rate_parameter.empty();
      const int size = schedule.is_due(data.size(), year) ? std::max(1, series.reading.rows()) : 0;
      data.emplace_back(size, is_closed ? 0.0 : 1.0);
    }
    return data;
  });
}

Assessor::Assessor(const StockModel& model, const BaseFit& base, const ManagementPlan& plan,
                   const Schedule& schedule, const Machine& machine)
    : model_(model), base_(base), schedule_(schedule), future_(plan.future) {
  future_.correlation = 0.0;  // managers expect the usual recruits
  first_outlook_ = plain_outlook(model.prospect_at(base.fit.parameters, future_).outlook);
  outlook_like(first_outlook_, [&] { return ++outlook_size_; });
  std::vector<int> lengths;
  for (int year = 0; year < plan.years() && !plan.shortcut; ++year) {
    if (plan.is_assessed_after(year)) stages_[lengths.emplace_back(year + 1 - plan.data_lag)];
  }
  for_each_task(static_cast<int>(lengths.size()), {.threads = machine.threads},
                [&](int i) { stages_.at(lengths[i]) = record(lengths[i]); });
  const Problem* before = &base.problem;
  for (auto& [years, stage] : stages_) {
    link(stage, years, *before);
    before = &stage.problem;
  }
}

Assessor::Stage Assessor::record(int years) const {
  return {problem_of([this, data = blank_data(schedule_, years)](Model& model) {
    report_outlook(model, model_.refit(model, data, future_));
  })};
}

void Assessor::link(Stage& stage, int years, const Problem& before) const {
  const auto places_in = [](const Problem& problem) {
    std::map<std::string, int> places;
    for (const Parameter& each : problem.parameters) places.emplace(each.label(), places.size());
    return places;
  };
  const std::map<std::string, int> earlier = places_in(before);
  for (const Parameter& each : stage.problem.parameters) {
    const auto found = earlier.find(each.label());
    stage.earlier.push_back(found == earlier.end() ? -1 : found->second);
  }
  const std::map<std::string, int> own = places_in(stage.problem);
  std::size_t fishery = 0;
  for (std::size_t i = 0; i < schedule_.series().size(); ++i) {
    const std::string& name = schedule_.series()[i].rate_parameter;
    if (name.empty()) continue;
    for (int year = 0; year < years; ++year) {
      const auto found =
          own.find(Quantity{name, std::to_string(schedule_.first_year() + year)}.label());
      if (found != own.end())
        stage.rates.push_back({year, i, fishery, static_cast<std::size_t>(found->second)});
    }
    ++fishery;
  }
}

// A year without a catch has no rate to estimate. It is held so low as to be none, but in the
// fisheries' usual shares, which reference points need.
void Assessor::set_start(const Stage& stage, const Evidence& trial, Start& start) const {
  constexpr double kLogOfNone = -30.0;
  for (std::size_t i = 0; i < start.point.size(); ++i) {
    if (stage.earlier[i] >= 0) start.point[i] = trial.parameters[stage.earlier[i]];
  }
  for (const Stage::Rate& rate : stage.rates) {
    const std::size_t i = rate.place;
    const double log_rate = first_outlook_.rate_offsets[rate.fishery] +
                            std::max(kLogOfNone, std::log(trial.levels[rate.year]));
    if (stage.earlier[i] < 0) start.point[i] = std::clamp(log_rate, start.lower[i], start.upper[i]);
    if (trial.data[rate.year][rate.series][0] == 0.0)
      start.lower[i] = start.upper[i] = start.point[i];
  }
}

FitJob Assessor::job_like(int years, const Evidence& pilot, const Machine& machine) const {
  const Stage& stage = stages_.at(years);
  Start start = cold_job(stage.problem).start;
  set_start(stage, pilot, start);
  return refit_job(
      stage.problem,
      curvature_near(stage.problem, model_.data_with(std::span(pilot.data).first(years)), start,
                     machine));
}

std::vector<Refit> Assessor::refit(int years, FitJob job, std::span<Evidence* const> trials,
                                   const Machine& machine) const {
  const Stage& stage = stages_.at(years);
  std::vector<Refit> refits(trials.size());
  std::vector<std::vector<double>> ends(trials.size());
  job.tasks = static_cast<int>(trials.size());
  job.data = [&](int i) { return model_.data_with(std::span(trials[i]->data).first(years)); };
  job.adjust_start = [&](int i, Start& start) { set_start(stage, *trials[i], start); };
  job.collect = [&](int i, const Fit& fit) {
    refits[i] = {static_cast<const FitSummary&>(fit)};
    if (!succeeded(fit.status)) return;
    auto output = fit.values.end() - outlook_size_;
    if (std::any_of(output, fit.values.end(), [](double x) { return std::isnan(x); })) {
      refits[i].summary.status = Status::kNotFinite;  // such as a reference point that has no root
      return;
    }
    refits[i].outlook = outlook_like(first_outlook_, [&] { return *output++; });
    ends[i] = fit.parameters;
  };
  run_fits(stage.problem, machine, job);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (!refits[i].outlook) {
      Start start = job.start;
      set_start(stage, *trials[i], start);
      ends[i] = std::move(start.point);
    }
    trials[i]->parameters = std::move(ends[i]);
  }
  return refits;
}

}  // namespace gpufish
