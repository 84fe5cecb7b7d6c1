#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/families/selection.hpp"
#include "host/studies/trials.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/each_backend.hpp"
#include "tests/support/length_cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class EachBackend : public BackendTest {
 protected:
  static Agreement compare(const Problem& problem, const Draws& draws, int count) {
    const auto batch = problem.kernels->make_batch({GetParam(), count}, draws);
    return compare_with_reference(problem, &draws, *batch, count);
  }
  static Agreement compare(const Case& example, Resample resample, int count) {
    return compare(example.problem, example.draws(resample), count);
  }
};

TEST_P(EachBackend, AgreesWithTheReferenceOnEveryVariant) {
  for (const std::string& settings : every_variant()) {
    const Agreement agreement = compare(Case(settings), Resample::kParametric, 3);
    EXPECT_TRUE(agreement.good()) << settings << ": " << agreement.describe();
  }
}

TEST_P(EachBackend, AgreesWithTheReferenceOnLengthModels) {
  for (const LsmrVariant& variant : lsmr_variants()) {
    const LsmrCase example(variant);
    const Agreement agreement = compare(example.problem, example.draws(), 11);
    EXPECT_TRUE(agreement.good()) << agreement.describe();
  }
  for (const growth::Settings& settings : growth_variants()) {
    const Problem problem = growth::make_problem(random_increments(), settings);
    for (const Resample resample : {Resample::kParametric, Resample::kBootstrap}) {
      const Agreement agreement =
          compare(problem, problem.draws(resample, scattered_point(problem, 1)), 11);
      EXPECT_TRUE(agreement.good()) << agreement.describe();
    }
  }
}

TEST_P(EachBackend, DrawsTheReferenceTablesAtRaggedSizes) {
  for (const char* settings :
       {"", "key=fitted", "key=matrix by-cohort=true", "last-age=50", "last-age=65", "last-age=80",
        "facts=true last-age=50", "facts=true key=fitted by-cohort=true"}) {
    for (const Resample resample : {Resample::kAgeing, Resample::kBootstrap, Resample::kBoth}) {
      for (const auto& [count, fish] : {std::pair{1, 30}, {13, 503}, {33, 130}}) {
        const Agreement agreement = compare(Case(settings, fish), resample, count);
        EXPECT_TRUE(agreement.good()) << settings << " " << count << ": " << agreement.describe();
      }
    }
  }
}

// More fish in one cell than the SIMD histogram's bytes hold.
TEST_P(EachBackend, CountsVeryManyFishInOneCell) {
  const Agreement agreement =
      compare(Case("last-age=50 length-cv=0.01", 60001, 2), Resample::kAgeing, 9);
  EXPECT_TRUE(agreement.good()) << agreement.describe();
}

TEST_P(EachBackend, AResultDependsOnNeitherItsSlotNorItsNeighbours) {
  for (const char* settings :
       {"model=asmr3", "model=asmr2 likelihood=negbin by-cohort=true estimate-mortality=true"}) {
    const Case example(settings);
    const auto batch =
        example.problem.kernels->make_batch({GetParam(), 21}, example.draws(Resample::kAgeing));
    const auto result_for_417 = [&](const std::vector<int>& slots, Operation operation) {
      std::vector<std::uint32_t> replicates(slots.size());
      std::iota(replicates.rbegin(), replicates.rend(), 417);
      batch->draw(slots, replicates);
      std::vector<double> inputs;
      for (const std::uint32_t replicate : replicates) {
        for (const double value : example.some_parameters(replicate)) inputs.push_back(value);
      }
      const int width = example.problem.kernels->sizes().results(operation);
      std::vector<double> results(slots.size() * width);
      batch->run(operation, slots, inputs, results);
      return std::vector(results.end() - width, results.end());
    };
    for (const Operation operation : {Operation::kObjective, Operation::kSearch}) {
      const std::vector<double> alone = result_for_417({0}, operation);
      EXPECT_EQ(result_for_417({0, 1, 2, 3, 4, 5, 6, 7}, operation), alone);
      EXPECT_EQ(result_for_417({20, 3, 11, 9, 0}, operation), alone);
    }
  }
}

TEST_P(EachBackend, SimulatesTheReferenceFish) {
  for (const char* settings :
       {"recruits=1", "recruits=13 size-cv=0.9 assigned-age=matrix",
        "recruits=2049 last-age=9 tag-loss=0.2 capture-cv=1 assigned-age=length",
        "start=fit years=3 handling-death=0.3 assigned-age=key mortality-sd=0.3",
        "simulator=length",
        "simulator=length linf-cm=40,30 capture-cv=1 tag-loss=0.3 handling-death=0.2",
        "simulator=length recruit-length-cm=4,0 measurement-sd=0",
        "recruits=1100 size-cv=0.6 tag-loss=0.5 handling-death=0.2 assigned-age=length",
        "simulator=length steps-per-year=4 recruit-length-cm=4,4 measurement-sd=20"}) {
    Options options = options_from(settings);
    InputFiles inputs;
    const Machine machine;
    DesignContext context{inputs, machine};
    EXPECT_TRUE(matches_reference(read_fish_design(options, context)->population(5, 2), GetParam()))
        << settings;
  }
}

TEST_P(EachBackend, SlotsKeepTheirDataWhenOnlySomeAreRun) {
  constexpr int kSlots = 40;
  const Case example("");
  const auto batch =
      example.problem.kernels->make_batch({GetParam(), kSlots}, example.draws(Resample::kAgeing));
  std::vector<int> all(kSlots);
  std::iota(all.begin(), all.end(), 0);
  batch->draw(all, std::vector<std::uint32_t>(all.begin(), all.end()));
  const auto objectives = [&](const std::vector<int>& slots) {
    std::vector<double> inputs;
    for (const int slot : slots)
      std::ranges::copy(example.some_parameters(slot), std::back_inserter(inputs));
    std::vector<double> results(slots.size());
    batch->run(Operation::kObjective, slots, inputs, results);
    return results;
  };
  const std::vector<double> expected = objectives(all);
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must be repeatable
  for (const int count : {17, 9, 33, 16, 40}) {
    std::ranges::shuffle(all, random);
    std::vector<int> some(all.begin(), all.begin() + count);
    some.push_back(some[0]);
    const std::vector<double> found = objectives(some);
    for (std::size_t i = 0; i < some.size(); ++i) EXPECT_EQ(found[i], expected[some[i]]);
    batch->draw(std::span(some).first(5),
                std::vector<std::uint32_t>(some.begin(), some.begin() + 5));
  }
}

// On a card, each population's tables are made there and stay for its fit.
TEST_P(EachBackend, FitsTheReferencePopulations) {
  for (const char* settings : {"", "by-cohort=true"}) {
    Options options =
        options_from(std::string("model=asmr3 years=6 recruits=300 last-age=20 ") + settings);
    InputFiles inputs;
    const Machine reference;
    DesignContext context{inputs, reference, true};
    const auto design = read_design(options, context);
    const Problem shared = design->problem();
    const auto trials = [&](Backend backend) {
      return run_trials(*design, shared, {}, 0, 3, {backend});
    };
    const auto [actual, expected] = std::pair(trials(GetParam()), trials(Backend::kReference));
    int missing = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      missing += std::isnan(expected[i].estimate) ? 1 : 0;
      EXPECT_THAT(actual[i].estimate,
                  ::testing::NanSensitiveDoubleNear(expected[i].estimate,
                                                    std::fmax(0.0, 1e-5 * expected[i].estimate)));
    }
    EXPECT_EQ(missing, 3);  // ASMR-3 has no recruits for each trial's last year

    const Problem problem = design->trial(1, 0, true, reference).problem_from(shared);
    const Fit base = fit_once(problem, reference);
    const auto adults = [&](Backend backend) {
      return run_replicates(problem, base, {5, Resample::kPopulation, 2}, {backend})
          .values[problem.main_quantity()];
    };
    const std::vector<double> wanted = adults(Backend::kReference);
    EXPECT_GT(wanted[4], 0.0);
    EXPECT_EQ(adults(GetParam()), wanted);
  }
}

INSTANTIATE_TEST_SUITE_P(, EachBackend, every_backend(), backend_test_name);

TEST(Agreement, NoticesOtherTablesAndOtherEquations) {
  const Case example("");
  Draws draws = example.draws(Resample::kAgeing);
  const auto other_model = Case("mortality=0.1300001").problem.kernels;
  EXPECT_FALSE(
      compare_with_reference(example.problem, &draws, *other_model->make_batch({}, draws), 1)
          .good());
  const auto batch = example.problem.kernels->make_batch({}, draws);
  ++draws.seed;
  EXPECT_EQ(compare_with_reference(example.problem, &draws, *batch, 1).different_tables, 1);
}

}  // namespace
}  // namespace gpufish::test
