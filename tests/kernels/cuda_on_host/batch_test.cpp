#include "kernels/cuda/batch.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/engine/equations.hpp"
#include "host/families/asmr/cohort_sizes.hpp"
#include "host/families/petersen/problem.hpp"
#include "host/families/sca/problem.hpp"
#include "host/families/selection.hpp"
#include "host/replicates/replicates.hpp"
#include "host/simulation/bulk.hpp"
#include "kernels/tape/kernels.hpp"
#include "tests/kernels/cuda_on_host/host_stream.hpp"
#include "tests/support/age_cases.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/length_cases.hpp"

namespace gpufish::test {
namespace {

class EmulatedKernels final : public Kernels {
 public:
  explicit EmulatedKernels(const Problem& problem)
      : tapes_(std::dynamic_pointer_cast<const tape::TapeKernels>(problem.kernels)) {}

  Sizes sizes() const override { return tapes_->sizes(); }
  std::unique_ptr<Batch> make_batch(const BatchRequest& request,
                                    const Draws& draws) const override {
    if (request.backend != Backend::kCuda) return tapes_->make_batch(request, draws);
    return std::make_unique<cuda::DeviceBatch<tape::Player, HostStream>>(
        [&](auto&& place) { return tapes_->placed(place); }, request, draws);
  }

 private:
  std::shared_ptr<const tape::TapeKernels> tapes_;
};

using Space = cuda::Workspace<HostStream>;

class CudaOnHost : public ::testing::Test {
 protected:
  CudaOnHost() {
    HostStream::threads = 5;
    HostStream::shared = 48 * 1024UL;
    HostStream::free = 1UL << 30;
    HostStream::apart = true;
    Space::free_idle();
  }

  static Problem emulated(Problem problem) {
    problem.kernels = std::make_shared<EmulatedKernels>(problem);
    return problem;
  }

  static std::vector<Fit> fits_of(const Problem& problem, FitJob job, const Machine& machine) {
    std::vector<Fit> fits(job.tasks);
    job.collect = [&](int task, const Fit& fit) { fits[task] = fit; };
    run_fits(problem, machine, job);
    return fits;
  }

  // Of the reference, with its searches on the host.
  static void expect_same_fits(const Problem& problem, const FitJob& job, const Machine& card) {
    const std::vector<Fit> expected = fits_of(problem, job, {});
    const std::vector<Fit> actual = fits_of(emulated(problem), job, card);
    for (int i = 0; i < job.tasks; ++i) {
      EXPECT_TRUE(is_stationary(expected[i].status)) << i;
      EXPECT_EQ(actual[i].status, expected[i].status) << i;
      EXPECT_EQ(actual[i].states, expected[i].states) << i;
      EXPECT_NEAR(actual[i].objective, expected[i].objective, 1e-7) << i;
      ASSERT_EQ(actual[i].values.size(), expected[i].values.size());
      ASSERT_EQ(actual[i].variances.size(), expected[i].variances.size());
      EXPECT_LT(relative_error(actual[i].values, expected[i].values), 1e-5) << i;
      EXPECT_LT(relative_error(actual[i].variances, expected[i].variances), 1e-4) << i;
    }
  }

  static void expect_agreement(const Problem& problem, Resample resample = Resample::kParametric) {
    const Draws draws = problem.draws(resample, cold_job(problem).start.point);
    const auto batch = EmulatedKernels(problem).make_batch({Backend::kCuda, 1}, draws);
    const Agreement agreement = compare_with_reference(problem, &draws, *batch, 1);
    EXPECT_TRUE(agreement.good()) << agreement.describe();
  }

  static void expect_agreement(const std::string& settings, Resample resample, int count) {
    const Case example(settings, 203, 5);
    const Draws draws = example.draws(resample);
    const auto batch = EmulatedKernels(example.problem).make_batch({Backend::kCuda, count}, draws);
    const Agreement agreement = compare_with_reference(example.problem, &draws, *batch, count);
    EXPECT_TRUE(agreement.good()) << settings << ": " << agreement.describe();
  }
};

TEST_F(CudaOnHost, ModelsAgreeWithTheReference) {
  for (const std::string model : {"model=asmr1", "model=asmr2", "model=asmr3"}) {
    expect_agreement(model, Resample::kParametric, 2);
    expect_agreement(model + " estimate-mortality=true as-published=true", Resample::kAgeing, 1);
    expect_agreement(model + " likelihood=negbin by-cohort=true estimate-mortality=true",
                     Resample::kParametric, 1);
  }
  expect_agreement("model=asmr2 facts=true estimate-mortality=true", Resample::kParametric, 1);
}

TEST_F(CudaOnHost, RandomFormulasAgreeWithTheReference) {
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Problem problem = random_problem(seed);
    const auto batch = EmulatedKernels(problem).make_batch({Backend::kCuda, 2}, {});
    const Agreement agreement = compare_with_reference(problem, nullptr, *batch, 2);
    EXPECT_TRUE(agreement.good()) << seed << ": " << agreement.describe();
  }
}

TEST_F(CudaOnHost, LsmrAgreesWithTheReference) {
  HostStream::threads = 3;
  for (const LsmrVariant& variant : lsmr_variants()) {
    const LsmrCase example(variant);
    expect_agreement(example.problem);
  }
}

TEST_F(CudaOnHost, GrowthAgreesWithTheReference) {
  for (const growth::Settings& settings : growth_variants()) {
    const Problem problem = growth::make_problem(random_increments(), settings);
    for (const Resample resample : {Resample::kParametric, Resample::kBootstrap})
      expect_agreement(problem, resample);
  }
}

TEST_F(CudaOnHost, CatchAtAgeAgreesWithTheReference) {
  HostStream::threads = 3;
  std::vector<std::string> warnings;
  const sca::Data data = sca::read_data(example_file("sca.dat"), warnings);
  expect_agreement(
      sca::make_problem(data, sca::read_controls(example_file("sca.ctl"), data, warnings), false));
}

TEST_F(CudaOnHost, SablefishAgreesWithTheReference) {
  HostStream::threads = 3;
  for (const auto& example : {SablefishCase(2, true), SablefishCase(1, false)}) {
    expect_agreement(sablefish::make_problem(example.data, example.settings));
  }
}

TEST_F(CudaOnHost, PetersenAgreesWithTheReference) {
  const petersen::Settings settings{petersen::Estimator::kJoint, true};
  std::vector<petersen::Strata> years;
  for (const petersen::Experiment& each : petersen::read_tallies(example_file("petersen.csv"))) {
    if (const auto strata = petersen::stratify(each, settings, {})) years.push_back(*strata);
  }
  expect_agreement(petersen::make_problem(years, settings));
}

TEST_F(CudaOnHost, ResamplingAgreesAtRaggedSizes) {
  HostStream::threads = 3;
  expect_agreement("", Resample::kAgeing, 33);
  expect_agreement("by-cohort=true", Resample::kBootstrap, 13);
  expect_agreement("key=fitted", Resample::kBoth, 3);
}

TEST_F(CudaOnHost, AgreesWithAsManyThreadsAsOnTheCard) {
  HostStream::threads = 0;
  expect_agreement("", Resample::kBoth, 1);
}

TEST_F(CudaOnHost, AgreesWhenWorkspacesSpillOutOfSharedMemory) {
  HostStream::shared = 0;
  expect_agreement("model=asmr2", Resample::kBoth, 3);
}

// The second of these makes more counts than its lists hold, and more captures than fit at once.
TEST_F(CudaOnHost, SimulatorsGiveTheReferenceFish) {
  HostStream::free = 600'000;
  for (const char* settings :
       {"last-age=6 years=4 recruits=133 assigned-age=key tag-loss=0.1 capture-cv=0.2",
        "simulator=length years=3 first-recruit-year=1989 steps-per-year=4 recruits=2000 "
        "recruit-sd=0 capture=1 gear-cm=1,1 tag-length-cm=6 handling-death=0.1"}) {
    Options options = options_from(settings);
    InputFiles inputs;
    const Machine reference;
    DesignContext context{inputs, reference};
    const Population population = read_fish_design(options, context)->population(3, 1);
    std::vector populations(2, population);
    populations[1].replicate = 2;
    std::vector followed = populations;
    std::ranges::for_each(followed, set_apart_the_doomed);
    std::vector harvests = cuda::simulate_in(*Space::lease(1, 1), followed, true, {});
    for (const int i : {0, 1}) {
      std::ranges::sort(harvests[i].events);
      EXPECT_TRUE(harvests[i] == simulate(populations[i], true, reference)) << settings;
    }
  }
}

TEST_F(CudaOnHost, PopulationsTablesAreMadeOnTheDeviceAndStayThere) {
  HostStream::threads = 2;
  Options options = options_from("last-age=9 years=3 recruits=60");
  InputFiles inputs;
  const Machine reference;
  DesignContext context{inputs, reference};
  const auto design = read_fish_design(options, context);
  const Problem problem = design->trial(1, 0, true, reference).problem_from(design->problem());
  const std::vector<double> observed = problem.resimulator->observed();
  const std::vector<double> start = cold_job(problem).start.point;
  // One is aged by a key, and the other by its true ages.
  const auto source =
      problem.resimulator->sources(observed, start, 1, reference)({observed}, start);
  std::array populations{source(1, 0).fish, design->population(1, 0)};
  populations[1].tables = design->tables();
  for (const Population& each : populations) {
    std::vector both(2, each);
    both[1].replicate = 2;
    const CardPlan plan{.scale = start, .simulates = true};
    const auto batch = EmulatedKernels(problem).make_batch({Backend::kCuda, 3, 1, &plan}, {});
    auto& card = dynamic_cast<CardBatch&>(*batch);
    const Harvest actual = simulate(both, false, {.backend = Backend::kCuda, .card = &card})[1];
    ASSERT_NE(actual.on_device, nullptr);
    card.take_data(2, actual.on_device);
    card.set_data(0, observed);
    std::vector<std::int32_t> tallies = simulate(both[1], false, reference).tallies;
    EXPECT_EQ(actual.made_tables, make_tables(*each.tables, tallies));
    tallies.resize(each.world.living_cells());
    EXPECT_EQ(actual.tallies, tallies);
    if (&each == &populations[0]) {
      const asmr::AgeShares shares{each.tables->survivorship, each.tables->taggable};
      const CohortSizes sizes =
          asmr::size_cohorts({3, each.tables->ages}, actual.made_tables, shares);
      EXPECT_TRUE(sizes.settled && actual.cohorts == sizes);
    }
    EXPECT_EQ(card.data(2), actual.made_tables);
    EXPECT_EQ(card.data(0), observed);
  }
}

// Rosenbrock's valley about the two data, with a third parameter that ends on its bound.
Problem valley(bool has_ridge = false) {
  return problem_of([=](Model& model) {
    const Real x = model.parameter("x", -1.2);
    const Real y = model.parameter("y", 1.0);
    const Real z = model.parameter({{"z", "", false, 0.0, 5.0}, 2.0});
    const Real spare = has_ridge ? model.parameter("spare", 0.0) : Real(0.0);
    const std::vector<Datum> centre = model.data(std::vector{1.0, 0.0});
    model.loss("valley") +=
        10.0 * square(y + spare - x * x) + square(x - centre[0]) + square(z + 1.0 + centre[1]);
    model.output({"sum"}, x + y + z);
  });
}

FitJob valley_job(FitJob job, int tasks) {
  job.tasks = tasks;
  job.detail = Detail::kVariances;
  job.data = [](int task) { return std::vector{1.0 + 0.05 * task, 0.1 * task}; };
  return job;
}

TEST_F(CudaOnHost, SearchesFindTheValleysFloorAndItsVariances) {
  HostStream::threads = 2;
  const Problem problem = valley();
  FitJob job = valley_job(cold_job(problem), 3);
  job.options.memory = 2;
  const std::vector<Fit> fits = fits_of(emulated(problem), job, {Backend::kCuda});
  for (int task = 0; task < 3; ++task) {
    const double x = 1.0 + 0.05 * task;
    EXPECT_EQ(fits[task].status, Status::kConverged);
    EXPECT_LT(relative_error(fits[task].values, std::vector{x, x * x, 0.0, x + x * x}), 1e-5);
    // Along the floor the curvature is 2, and across it 20.
    const std::vector variances{0.5, 2 * x * x + 0.05, kMissing, square(1 + 2 * x) / 2 + 0.05};
    EXPECT_LT(relative_error(fits[task].variances, variances), 1e-5);
  }
}

TEST_F(CudaOnHost, SearchesShareAMatrixAndRefillTwoBatches) {
  HostStream::threads = 1;
  const Problem problem = valley();
  expect_same_fits(problem, valley_job(warm_job(problem, fit_once(problem, {})), 7),
                   {Backend::kCuda, 2, 2});
}

TEST_F(CudaOnHost, MoreSearchesTakeTheirOwnHessiansThanThereArePlacesFor) {
  HostStream::threads = 1;
  const Problem problem = valley();
  FitJob job = valley_job(cold_job(problem), 19);
  job.patience = 4;
  job.adjust_start = [](int task, Start& start) { start.point[0] = 0.1 * task; };
  expect_same_fits(problem, job, {Backend::kCuda, 2});
}

TEST_F(CudaOnHost, ARidgeIsFoundAsOnTheHost) {
  HostStream::threads = 1;
  const Problem problem = valley(true);
  const FitJob job = valley_job(cold_job(problem), 2);
  EXPECT_EQ(fits_of(problem, job, {})[1].status, Status::kHessianSingular);
  expect_same_fits(problem, job, {Backend::kCuda});
}

TEST_F(CudaOnHost, OneAllocationServesOneJobAfterAnother) {
  HostStream::threads = 1;
  HostStream::apart = false;
  HostStream::allocations = 0;
  const Problem problem = valley();
  for (const int tasks : {3, 1})
    expect_same_fits(problem, valley_job(cold_job(problem), tasks), {Backend::kCuda});
  EXPECT_EQ(HostStream::allocations, 1);
}

TEST_F(CudaOnHost, WantOfMemoryIsExplained) {
  EXPECT_THAT([&] { cuda::allocate_on_device(std::size_t{1} << 60); },
              ::testing::ThrowsMessage<DeviceFull>(::testing::HasSubstr("could not give")));
}

TEST_F(CudaOnHost, BatchesShrinkToFreeMemory) {
  const Case example("");
  const auto kernels = EmulatedKernels(example.problem);
  const std::size_t each = sizeof(double) * kernels.sizes().data;
  HostStream::free = 4000 * each;
  // Each of two batches has three eighths of it, and half of that is for work.
  const int granted = kernels.make_batch({Backend::kCuda, 10'000, 2}, {})->capacity();
  EXPECT_GT(granted, 500);
  EXPECT_LE(granted, 750);
  Space::free_idle();
  HostStream::free = 4 * each;
  EXPECT_THROW(kernels.make_batch({Backend::kCuda, 1000}, {}), DeviceFull);
}

TEST_F(CudaOnHost, WholeReplicateRunInSmallMemoryAgreesWithTheReference) {
  HostStream::threads = 2;
  HostStream::free = 600'000;
  const Case example("");
  Problem problem = example.problem;
  problem.draws = [&](Resample resample, auto /*parameters*/) { return example.draws(resample); };
  const ReplicatePlan plan{13, Resample::kAgeing, 5};
  const Replicates expected = run_replicates(problem, fit_once(problem, {}), plan, {});

  problem.kernels = std::make_shared<EmulatedKernels>(problem);
  const Machine card{Backend::kCuda, 2};
  const Replicates actual = run_replicates(problem, fit_once(problem, card), plan, card);
  EXPECT_EQ(actual.failures(), 0);
  for (std::size_t q = 0; q < expected.values.size(); ++q) {
    EXPECT_LT(relative_error(actual.values[q], expected.values[q]), 1e-6);
    const auto widened = [q](const Replicates& each) {
      return std::vector<double>(each.variances[q].begin(), each.variances[q].end());
    };
    EXPECT_LT(relative_error(widened(actual), widened(expected)), 1e-4);
  }
}

}  // namespace
}  // namespace gpufish::test
