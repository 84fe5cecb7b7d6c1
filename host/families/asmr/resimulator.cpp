#include "host/families/asmr/resimulator.hpp"

#include <algorithm>

#include "host/families/asmr/fitted_world.hpp"
#include "host/families/asmr/predictions.hpp"

namespace gpufish::asmr {
namespace {

// A fit's cohort has run away if it is this many times its size by `size_cohorts`.
constexpr double kRunawayCohort = 20.0;

// The outputs that follow from alive(t, a), the fish of each year and age.
template <class Alive>
std::vector<double> abundances(const Structure& model, int first_year, const Alive& alive) {
  std::vector<double> outputs(model.output_count(), kMissing);
  for (int t = first_year; t < model.years; ++t) {
    const auto alive_from = [&](int first) {
      double total = 0.0;
      for (int a = first; a < model.ages; ++a) total += alive(t, a);
      return total;
    };
    outputs[model.series(kAdults, t)] = alive_from(model.first_adult);
    outputs[model.series(kFromFirstAge, t)] = alive_from(0);
    outputs[model.series(kFromSecondAge, t)] = alive_from(1);
  }
  outputs[model.depletion()] =
      outputs[model.series(kAdults, model.years - 1)] / outputs[model.series(kAdults, 0)];
  return outputs;
}

// As ASMR-3 reports them: catch over abundance.
void set_capture_probabilities(const Structure& model, std::span<const double> data,
                               std::span<double> outputs) {
  for (int t = 0; t < model.years; ++t) {
    const int first = t + 1 == model.years && !model.as_published ? 1 : 0;
    double caught = 0.0;
    for (int a = first; a < model.ages; ++a)
      caught += data[model.marks(t, a)] + data[model.recaptures(t, a)];
    outputs[model.series(kCaptureProbability, t)] =
        caught / outputs[model.series(first == 1 ? kFromSecondAge : kFromFirstAge, t)];
  }
}

class AsmrResimulator final : public Resimulator {
 public:
  AsmrResimulator(Structure shape, std::shared_ptr<const Histories> histories,
                  std::shared_ptr<const Ageing> ageing)
      : shape_(std::move(shape)),
        histories_(std::move(histories)),
        ageing_(std::move(ageing)),
        needs_events_(goes_fish_by_fish(shape_, *histories_)) {}

  std::vector<double> observed() const override {
    return Sampler(shape_, *ageing_, *histories_).observed(shape_.by_cohort);
  }

  Sources sources(std::span<const double> observed, std::span<const double> at, std::uint64_t seed,
                  const Machine& machine) const override {
    const auto maker = std::make_shared<const WorldMaker>(shape_, *ageing_, *histories_);
    FittedWorld centre = maker->estimate(observed, mortality_at(at));
    if (!centre.can_be_simulated()) return [](auto, auto) { return Source{}; };
    const FittedWorld factors = maker->corrections(observed, mortality_at(at), seed, machine);
    centre.scale(factors);
    const double recruitment_sd = maker->recruitment_sd(centre, observed);
    const std::shared_ptr<const TableStore> tables = tables_for_card(maker->sampler());
    return [=, this](const Resimulated& population, std::span<const double> parameters) {
      const std::vector<double>& data = population.data;
      FittedWorld world = maker->estimate(data, mortality_at(parameters), population.cohorts);
      if (!refines() && world.can_be_simulated())
        take_fitted_sizes(stock_at(shape_, data, parameters), world.recruits);
      world.scale(factors);
      return world.can_be_simulated()
                 ? source_of(maker, tables, world, mortality_at(parameters), recruitment_sd)
                 : Source{};
    };
  }

  bool needs_events() const override { return needs_events_; }

  bool refines() const override { return sizes_every_cohort(shape_); }

  // Only an estimate of mortality is taken from the fit.
  void refine(const Resimulated& population, Fit& fit) const override {
    const std::vector<double>& data = population.data;
    const Structure& model = shape_;
    if (!refines() || (model.estimate_mortality && !has_estimates(fit.status))) return;
    const AgeShares shares = ageing_->shares(mortality_at(fit.parameters));
    const CohortSizes sizes =
        population.cohorts ? *population.cohorts : size_cohorts(model, data, shares);
    const std::span<double> outputs = std::span(fit.values).subspan(model.parameter_count());
    if (sizes.recruits.empty()) {
      fit.status = Status::kUnbounded;
      std::ranges::fill(outputs, kMissing);
      return;
    }
    if (!model.estimate_mortality || fit.status != Status::kHessianSingular)
      fit.status = sizes.settled ? Status::kConverged : Status::kOutOfEvaluations;
    // As in the fit, nothing is said of the last year's youngest fish.
    const auto recruits = [&](int cohort) {
      return cohort == 0 ? kMissing : sizes.recruits[cohort];
    };
    const std::vector<double> losses = losses_of(model, data, shares);
    const auto alive = [&](int t, int a) {
      return (recruits(model.cohort(t, a)) - losses[model.cell(t, a)]) * shares.survivorship[a];
    };
    std::ranges::copy(abundances(model, 0, alive), outputs.begin());
    for (int t = -2; t < model.years; ++t)
      outputs[model.recruits(t)] = recruits(model.cohort(t, 0));
    set_capture_probabilities(model, data, outputs);
  }

 private:
  // Where the cohorts' sizes do not wait on a fit's mortality, a card finds them with the tables.
  std::shared_ptr<const TableStore> tables_for_card(const Sampler& sampler) const {
    if (sampler.needs_events()) return nullptr;
    TableStore store = sampler.store(shape_.by_cohort);
    if (refines() && !shape_.estimate_mortality) {
      AgeShares shares = ageing_->shares(shape_.mortality);
      store.survivorship = std::move(shares.survivorship);
      store.taggable = std::move(shares.taggable);
    }
    return std::make_shared<const TableStore>(std::move(store));
  }

  Source source_of(const std::shared_ptr<const WorldMaker>& maker,
                   const std::shared_ptr<const TableStore>& tables, const FittedWorld& world,
                   double mortality, double recruitment_sd) const {
    const auto record = [this, maker, tables, mortality](const Population& population,
                                                         const Harvest& harvest) {
      const Structure& model = shape_;
      Resimulated result{maker->sampler().tables(population, harvest, model.by_cohort),
                         true_outputs(model, population, harvest), harvest.on_device,
                         harvest.cohorts};
      if (!model.has_vulnerability()) set_capture_probabilities(model, result.data, result.truth);
      result.truth.insert(result.truth.begin(), model.parameter_count(), kMissing);
      if (model.estimate_mortality) result.truth[model.estimated_mortality()] = mortality;
      return result;
    };
    Population fitted = maker->population(world, mortality);
    fitted.tables = tables.get();  // which `record` keeps alive
    return [record, recruitment_sd, fitted = std::move(fitted)](std::uint64_t seed,
                                                                std::uint32_t replicate) {
      PlannedPopulation plan{fitted, record};
      plan.fish.seed = seed;
      plan.fish.replicate = replicate;
      vary_year_classes(recruitment_sd, plan.fish);
      return plan;
    };
  }

  double mortality_at(std::span<const double> parameters) const {
    const Structure& model = shape_;
    return model.estimate_mortality ? parameters[model.estimated_mortality()] : model.mortality;
  }

  // The fit's U where each cohort enters the data.
  void take_fitted_sizes(const Stock& fitted, std::vector<double>& recruits) const {
    const Structure& model = shape_;
    for (int c = model.has_vulnerability() ? 0 : 1; c < model.cohorts(); ++c) {
      const int a = model.youngest(c);
      const double size = fitted.unmarked(model.year_at(c, a), a).value();
      if (size < kRunawayCohort * recruits[c]) recruits[c] = size;
    }
  }

  Structure shape_;
  std::shared_ptr<const Histories> histories_;
  std::shared_ptr<const Ageing> ageing_;
  bool needs_events_;
};

}  // namespace

std::shared_ptr<const Resimulator> make_resimulator(const Structure& shape,
                                                    std::shared_ptr<const Histories> histories,
                                                    std::shared_ptr<const Ageing> ageing) {
  if (ageing->biology().lorenzen) return nullptr;
  return std::make_shared<AsmrResimulator>(shape, std::move(histories), std::move(ageing));
}

std::vector<double> true_outputs(const Structure& model, const Population& population,
                                 const Harvest& harvest) {
  const WorldStore& world = population.world;
  std::vector<double> truth = abundances(model, world.first_sampled, [&](int t, int a) {
    return harvest.tallies[world.cell(ibm::kAlive, t, a)];
  });
  for (const ibm::Shoal& cohort : population.cohorts) {
    if (cohort.age == 0 && cohort.recruited >= -2)
      truth[model.recruits(cohort.recruited)] = cohort.count;
  }
  return truth;
}

}  // namespace gpufish::asmr
