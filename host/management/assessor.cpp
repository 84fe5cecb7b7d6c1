#include "host/management/assessor.hpp"

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"

namespace gpufish {

namespace {

// Its covariance, with a guess for each new parameter, as search_root makes for those not free.
Fit with_more_parameters(const Fit& fit, const std::vector<int>& earlier) {
  const std::size_t n = earlier.size();
  const std::size_t m = fit.parameters.size();
  Fit wider{.parameters = std::vector<double>(n)};
  wider.covariance_root.resize(fit.covariance_root.empty() ? 0 : n * n);
  for (std::size_t k = 0; k < n; ++k) {
    wider.states.push_back(earlier[k] < 0 ? ParameterState::kOnBound : fit.states[earlier[k]]);
    for (std::size_t i = 0; i < n && earlier[k] >= 0 && !fit.covariance_root.empty(); ++i) {
      if (earlier[i] >= 0)
        wider.covariance_root[k * n + i] = fit.covariance_root[earlier[k] * m + earlier[i]];
    }
  }
  return wider;
}

}  // namespace

bool is_complete(at_age::Outlook<double> outlook, std::size_t rule) {
  outlook.controls = {outlook.controls[rule]};
  bool has_all = true;
  at_age::converted<double>(outlook, [&](double value) {
    has_all = has_all && std::isfinite(value);
    return value;
  });
  return has_all;
}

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
  fitted_ = model.prospect_at(base.fit.parameters, future_);
  first_outlook_ = plain_outlook(fitted_.outlook);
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
  const auto place_of = [&](const std::string& name, int year) {
    const auto found =
        own.find(Quantity{name, std::to_string(schedule_.first_year() + year)}.label());
    return found == own.end() ? -1 : found->second;
  };
  for (int year = 1 - first_outlook_.ages; year < years; ++year)
    stage.cohorts.push_back(place_of(fitted_.recruit_parameter, year));
  std::size_t fishery = 0;
  for (std::size_t i = 0; i < schedule_.series().size(); ++i) {
    const std::string& name = schedule_.series()[i].rate_parameter;
    if (name.empty()) continue;
    for (int year = 0; year < years; ++year) {
      if (const int place = place_of(name, year); place >= 0)
        stage.rates.push_back({year, i, fishery, place});
    }
    ++fishery;
  }
}

// A year without a catch has no rate to estimate. It is held so low as to be none, but in the
// fisheries' usual shares, which reference points need.
void Assessor::set_start(const Stage& stage, const TrialHistory& trial,
                         std::span<const double> shift, Start& start) const {
  constexpr double kLogOfNone = -30.0;
  for (std::size_t i = 0; i < start.point.size(); ++i) {
    if (stage.earlier[i] >= 0) start.point[i] = trial.parameters[stage.earlier[i]];
  }
  for (const RateParameter& rate : stage.rates) {
    const std::size_t i = rate.place;
    const double log_rate = first_outlook_.rate_offsets[rate.fishery] +
                            std::max(kLogOfNone, std::log(trial.levels[rate.year]));
    if (stage.earlier[i] < 0) start.point[i] = std::clamp(log_rate, start.lower[i], start.upper[i]);
    if (trial.data[rate.year][rate.series][0] == 0.0)
      start.lower[i] = start.upper[i] = start.point[i];
  }
  for (std::size_t i = 0; i < shift.size(); ++i)
    start.point[i] = std::clamp(start.point[i] + shift[i], start.lower[i], start.upper[i]);
}

RefitGuide Assessor::guide(int years, const TrialHistory& pilot, Fit& curvature,
                           const Machine& machine) const {
  const Stage& stage = stages_.at(years);
  const std::vector<double> data = model_.data_with(std::span(pilot.data).first(years));
  FitJob job = refit_job(stage.problem, with_more_parameters(curvature, stage.earlier));
  job.start = cold_job(stage.problem).start;
  set_start(stage, pilot, {}, job.start);
  job.tasks = 1;
  job.options = rough(job.options);
  job.detail = Detail::kOptimum;
  job.data = [&](int) -> const std::vector<double>& { return data; };
  Start end = job.start;
  job.collect = [&](int, const Fit& fit) {
    if (succeeded(fit.status)) end.point = fit.parameters;
  };
  run_fits(stage.problem, machine, job);
  curvature = curvature_near(stage.problem, data, end, machine);
  RefitGuide guide{refit_job(stage.problem, curvature),
                   {},
                   {fitted_, schedule_, stage.rates, stage.cohorts, pilot.fish}};
  guide.job.options.distance_tolerance = 1e-8;  // which is 1/10,000 of a standard error
  guide.job.start = cold_job(stage.problem).start;
  std::ranges::transform(end.point, job.start.point, std::back_inserter(guide.shift), std::minus());
  return guide;
}

std::vector<Refit> Assessor::refit(int years, std::size_t rule, const RefitGuide& guide,
                                   std::span<TrialHistory* const> trials,
                                   const Machine& machine) const {
  FitJob job = guide.job;
  const Stage& stage = stages_.at(years);
  std::vector<Refit> refits(trials.size());
  std::vector<std::vector<double>> ends(trials.size());
  job.tasks = static_cast<int>(trials.size());
  job.data = [&](int i) { return model_.data_with(std::span(trials[i]->data).first(years)); };
  job.adjust_start = [&](int i, Start& start) { set_start(stage, *trials[i], guide.shift, start); };
  job.shears = [&](int i) { return guide.shears.of_trial(trials[i]->fish); };
  job.collect = [&](int i, const Fit& fit) {
    refits[i] = {static_cast<const FitSummary&>(fit)};
    if (!succeeded(fit.status)) return;
    auto output = fit.values.end() - outlook_size_;
    at_age::Outlook<double> outlook = outlook_like(first_outlook_, [&] { return *output++; });
    if (!is_complete(outlook, rule)) {
      refits[i].summary.status = Status::kNotFinite;
      return;
    }
    refits[i].outlook = std::move(outlook);
    ends[i] = fit.parameters;
  };
  run_fits(stage.problem, machine, job);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (!refits[i].outlook) {
      Start start = job.start;
      set_start(stage, *trials[i], guide.shift, start);
      ends[i] = std::move(start.point);
    }
    trials[i]->parameters = std::move(ends[i]);
  }
  return refits;
}

}  // namespace gpufish
