#include "host/models/asmr/resimulator.hpp"

#include <algorithm>

#include "host/input/limits.hpp"
#include "host/models/asmr/age_world.hpp"
#include "host/models/asmr/expected_tables.hpp"
#include "host/models/asmr/predictions.hpp"
#include "models/asmr/parametric.hpp"

namespace gpufish::asmr {
namespace {

// Each cohort's recruits, oldest first, are the fit's U where the cohort enters the data.
std::vector<ibm::Shoal> cohorts_of(const TruthLayout& at, const std::vector<double>& fitted,
                                   bool last_is_known) {
  std::vector<ibm::Shoal> cohorts;
  for (int year = 1 - at.ages; year < at.years; ++year) {
    const int t = std::max(year, 0);
    const double recruits = fitted[at.unmarked(t, t - year)] / fitted[at.survivorship(t - year)];
    cohorts.push_back(
        {.recruited = year,
         .count = static_cast<int>(std::llround(std::min<double>(recruits, limits::kFish)))});
  }
  // They bear on no estimate then, but their lengths are among those that the key must sort.
  if (!last_is_known) cohorts.back().count = std::max(1, cohorts[cohorts.size() - 2].count);
  return cohorts;
}

// By year and age, for fish long enough to tag. Cell by cell the fit's p is mostly the noise of
// sorting lengths into ages. Simulating that noise as if it were real would feed it back through
// the correction, so each year has the selectivity of the years around it, and its own catch.
std::vector<double> capture_probabilities(const Structure& model, std::span<const double> data,
                                          const std::vector<double>& fitted,
                                          const std::vector<ibm::Shoal>& cohorts,
                                          const Ageing& ageing) {
  constexpr int kYearsEitherSide = 3;
  const TruthLayout at{model};
  const auto caught = [&](int t, int a) {
    return data[model.marks(t, a)] + data[model.recaptures(t, a)];
  };
  const auto available = [&](int t, int a) {
    return cohorts[t - a + model.ages - 1].count * fitted[at.survivorship(a)] * ageing.taggable(a);
  };
  // A year's catch, over what it would be with p equal to `shape`.
  const auto effort = [&](int t, const std::vector<double>& shape) {
    double real = 0.0;
    double predicted = 0.0;
    for (int a = 0; a < model.ages; ++a) {
      real += caught(t, a);
      predicted += shape[a] * available(t, a);
    }
    return real / positive_or_one(predicted);
  };
  const std::vector<double> flat(model.ages, 1.0);
  std::vector<double> all;
  for (int t = 0; t < model.years; ++t) {
    std::vector<double> shape(model.ages);
    std::vector<double> exposed(model.ages);
    for (int near = std::max(0, t - kYearsEitherSide);
         near <= std::min(model.years - 1, t + kYearsEitherSide); ++near) {
      const double level = effort(near, flat);
      for (int a = 0; a < model.ages; ++a) {
        shape[a] += caught(near, a);
        exposed[a] += level * available(near, a);
      }
    }
    for (int a = 0; a < model.ages; ++a) shape[a] /= positive_or_one(exposed[a]);
    const double level = effort(t, shape);
    for (const double selectivity : shape) all.push_back(level * selectivity);
  }
  return all;
}

class AsmrResimulator final : public Resimulator {
 public:
  AsmrResimulator(Setup setup, std::shared_ptr<const Histories> histories,
                  std::shared_ptr<const Ageing> ageing)
      : setup_(std::move(setup)), histories_(std::move(histories)), ageing_(std::move(ageing)) {}

  std::vector<double> observed() const override {
    const ExpectedTables expected = expected_tables();
    return expected.tables(expected.tally(*histories_), setup_.structure.by_cohort);
  }

  Source source(std::span<const double> data, std::span<const double> parameters) const override {
    const Structure model = setup_.view();
    const double mortality =
        model.estimate_mortality ? parameters[model.estimated_mortality()] : model.mortality;
    ExpectedTables expected = expected_tables();
    Population fitted =
        population_like(data, truth_of(model, data, parameters), mortality, expected.layout());
    return [model, mortality, expected = std::move(expected), fitted = std::move(fitted)](
               std::uint64_t seed, std::uint32_t replicate, const Machine& machine) {
      Population population = fitted;
      population.seed = seed;
      population.replicate = replicate;
      const Harvest harvest = simulate(population, false, machine);
      Resimulated result{expected.tables(harvest.tallies, model.by_cohort),
                         true_outputs(model, population, harvest)};
      if (!model.has_vulnerability()) set_capture_probabilities(model, result);
      result.truth.insert(result.truth.begin(), model.parameter_count(), kMissing);
      if (model.estimate_mortality) result.truth[model.estimated_mortality()] = mortality;
      return result;
    };
  }

 private:
  ExpectedTables expected_tables() const {
    return {*ageing_, ageing_->biology(), setup_.structure.years};
  }

  static void set_capture_probabilities(const Structure& model, Resimulated& result) {
    for (int t = 0; t < model.years; ++t) {
      const int first = t + 1 == model.years && !model.as_published ? 1 : 0;
      double caught = 0.0;
      for (int a = first; a < model.ages; ++a)
        caught += result.data[model.marks(t, a)] + result.data[model.recaptures(t, a)];
      result.truth[model.series(kCaptureProbability, t)] =
          caught / result.truth[model.series(first == 1 ? kFromSecondAge : kFromFirstAge, t)];
    }
  }

  Population population_like(std::span<const double> data, const std::vector<double>& fitted,
                             double mortality, const ibm::Rules& layout) const {
    const Structure& model = setup_.structure;
    const TruthLayout at{model};
    WorldStore world{layout};
    set_fish(*ageing_, ageing_->length_cv(), world);
    world.life = model.ages;
    // Clear of the cohorts of any simulated data that are being fitted with the same seed.
    world.calendar = 500'000;
    world.measurement_sd = ageing_->measurement_sd();
    world.hazard.assign(world.life + world.steps, mortality * ageing_->biology().linf);
    world.capture.assign(model.years, 1.0);
    world.selectivity_stride = model.ages;
    Population population{{}, cohorts_of(at, fitted, model.variant != Variant::kAsmr3)};
    world.selectivity = capture_probabilities(model, data, fitted, population.cohorts, *ageing_);
    population.world = std::move(world);
    return population;
  }

  Setup setup_;
  std::shared_ptr<const Histories> histories_;
  std::shared_ptr<const Ageing> ageing_;
};

}  // namespace

std::shared_ptr<const Resimulator> make_resimulator(const Setup& setup,
                                                    std::shared_ptr<const Histories> histories,
                                                    std::shared_ptr<const Ageing> ageing) {
  if (ageing->biology().lorenzen) return nullptr;
  return std::make_shared<AsmrResimulator>(setup, std::move(histories), std::move(ageing));
}

std::vector<double> true_outputs(const Structure& model, const Population& population,
                                 const Harvest& harvest) {
  const WorldStore& world = population.world;
  std::vector<double> truth(model.output_count(), kMissing);
  for (int t = world.first_sampled; t < model.years; ++t) {
    const auto alive_from = [&](int first) {
      double total = 0.0;
      for (int a = first; a < model.ages; ++a)
        total += harvest.tallies[world.cell(ibm::kAlive, t, a)];
      return total;
    };
    truth[model.series(kAdults, t)] = alive_from(model.first_adult);
    truth[model.series(kFromFirstAge, t)] = alive_from(0);
    truth[model.series(kFromSecondAge, t)] = alive_from(1);
  }
  for (const ibm::Shoal& cohort : population.cohorts) {
    if (cohort.age == 0 && cohort.recruited >= -2)
      truth[model.recruits(cohort.recruited)] = cohort.count;
  }
  truth[model.depletion()] =
      truth[model.series(kAdults, model.years - 1)] / truth[model.series(kAdults, 0)];
  return truth;
}

}  // namespace gpufish::asmr
