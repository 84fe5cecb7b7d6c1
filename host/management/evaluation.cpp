#include "host/management/evaluation.hpp"

#include "host/assess/advice_checks.hpp"
#include "host/input/text.hpp"
#include "host/management/tuning.hpp"

namespace gpufish {
namespace {

// The real data, fitted with a truth's biology. A stock with another M has had another past.
class Conditioned {
 public:
  Conditioned(const Assessing& real, const ManagementPlan& plan, const Departures& truth,
              const Schedule& schedule, Findings& findings)
      : truth_(truth) {
    TrueBiology biology;
    if (!std::isnan(truth.mortality)) biology.mortality = truth.mortality;
    if (!std::isnan(truth.steepness) && plan.future.recruits == at_age::Recruits::kCurve)
      biology.steepness = truth.steepness;
    Machine machine = real.main.machine.host();
    machine.progress = nullptr;
    if (biology.mortality || biology.steepness) {
      const std::string name = "the truth " + truth.text();
      other_ = real.assessment.with_biology(biology);
      Assessed fitted = assess_base(*other_, real.selection,
                                    {{.seed = plan.seed}, real.plan.starts}, machine, name);
      if (!can_be_drawn(fitted.base.fit)) {
        throw InputError(fmt::format("the data cannot be fitted with {}, so leave it out: {}", name,
                                     status_meaning(fitted.base.fit.status)));
      }
      findings.add(fitted.findings, name);
      own_fit_ = std::move(fitted.base);
    }
    const Assessment& assessment = other_ ? *other_ : real.assessment;
    const BaseFit& base = other_ ? own_fit_ : real.main.base;
    const std::unique_ptr<StockModel> model = assessment.stock_model(real.selection);
    findings.doubt(FutureAtFit(*model, base.fit, true_future(plan, truth)).mismatch());
    stocks_ = std::make_unique<OperatingModel>(assessment, real.selection, base, plan, truth,
                                               schedule, machine);
  }

  bool serves(const Departures& truth) const {
    const auto same = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
    return same(truth.mortality, truth_.mortality) && same(truth.steepness, truth_.steepness);
  }
  const OperatingModel& stocks() const { return *stocks_; }

 private:
  Departures truth_;
  std::unique_ptr<Assessment> other_;
  BaseFit own_fit_;
  std::unique_ptr<OperatingModel> stocks_;
};

}  // namespace

Evaluation evaluate_rules(const Assessing& real, const ManagementPlan& plan,
                          const Schedule& schedule, std::span<const HarvestControl> controls,
                          Part part, Journal* journal) {
  const Machine& machine = real.main.machine;
  const std::unique_ptr<StockModel> model = real.assessment.stock_model(real.selection);
  const Assessor assessor(*model, real.main.base, plan, schedule, machine);
  for (const HarvestControl& control : controls) {
    if (is_complete(assessor.first_outlook(), control.number())) continue;
    throw InputError(
        fmt::format("the fit has no value for the rule {}, or for the reference point {}; no F "
                    "below {:g} reaches it",
                    shown(control.rule().name), plan.future.reference.name, at_age::kHighestLevel));
  }
  const int count = part.size(plan.trials);
  const std::int64_t each = std::int64_t{count} * plan.years();
  // Tuning takes an unknown number of runs, so each then has a count of its own.
  const auto total = plan.risk ? each : each * std::ssize(controls) * std::ssize(plan.truths);
  std::int64_t done = 0;
  const auto run = [&](const Loop& loop) {
    if (plan.risk) done = 0;
    return loop.run(part.first(plan.trials), count, machine, journal, [&](std::int64_t more) {
      if (machine.progress) machine.progress(done += more, total);
    });
  };

  Evaluation result;
  result.cases.resize(controls.size() * plan.truths.size());
  std::unique_ptr<Conditioned> stock;
  for (std::size_t t = 0; t < plan.truths.size(); ++t) {
    const Departures& truth = plan.truths[t];
    if (!stock || !stock->serves(truth))
      stock = std::make_unique<Conditioned>(real, plan, truth, schedule, result.findings);
    for (std::size_t r = 0; r < controls.size(); ++r) {
      const std::size_t first = r * plan.truths.size();
      const Loop loop{
          plan, schedule, assessor, stock->stocks(), truth, controls[r], result.cases[first].scale};
      Tuned ran = plan.risk && t == 0 ? tune(loop, *plan.risk, run) : Tuned{run(loop)};
      result.findings.doubt(ran.doubt);
      result.cases[first + t] = std::move(ran.outcome.trials);
      if (!plan.written_trial) continue;
      const std::string name =
          fmt::format("trial_{}_case_{}", *plan.written_trial + 1, first + t + 1);
      std::ranges::copy(model->files_with(ran.outcome.written, name),
                        std::back_inserter(result.files));
    }
  }
  return result;
}

}  // namespace gpufish
