#include "kernels/cuda/batch.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/families/petersen/problem.hpp"
#include "host/families/sca/problem.hpp"
#include "host/families/selection.hpp"
#include "host/replicates/replicates.hpp"
#include "kernels/cuda/simulator.hpp"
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

class CudaOnHost : public ::testing::Test {
 protected:
  CudaOnHost() {
    HostStream::threads = 5;
    HostStream::shared = 48 * 1024UL;
    HostStream::free = 1UL << 30;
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

// The first launch has room for fewer captures than the second of these makes.
TEST_F(CudaOnHost, SimulatorsGiveTheReferenceFish) {
  for (const char* settings :
       {"last-age=6 years=4 recruits=133 assigned-age=key tag-loss=0.1 capture-cv=0.2",
        "simulator=length years=3 first-recruit-year=1989 steps-per-year=4 recruits=2000 "
        "recruit-sd=0 capture=1 gear-cm=1,1 tag-length-cm=6 handling-death=0.1"}) {
    Options options = options_from(settings);
    InputFiles inputs;
    const Machine reference;
    DesignContext context{inputs, reference};
    const Population population = read_fish_design(options, context)->population(3, 1);
    // One launch has both populations, and only one keeps its events.
    Population other = population;
    other.replicate = 2;
    const std::array voyages{Voyage{population.world, population.cohorts, 3, 1, false},
                             Voyage{other.world, other.cohorts, 3, 2, true}};
    std::vector harvests(2, Harvest{std::vector<std::int32_t>(population.world.tally_size())});
    cuda::DeviceSimulator<HostStream>(voyages).add_to(harvests);
    std::ranges::sort(harvests[1].events);
    EXPECT_TRUE(harvests[0] == simulate(population, false, reference)) << settings;
    EXPECT_TRUE(harvests[1] == simulate(other, true, reference)) << settings;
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
  const auto source = problem.resimulator->sources(observed, start, 1, reference)(observed, start);
  std::array populations{source(1, 0).fish, design->population(1, 0)};
  populations[1].tables = design->tables();
  for (const Population& each : populations) {
    std::vector<Voyage> voyages;
    for (const std::uint32_t replicate : {1, 2})
      voyages.push_back({each.world, each.cohorts, 1, replicate, false, each.tables});
    std::vector actual(2, Harvest{std::vector<std::int32_t>(each.world.tally_size())});
    std::vector expected = actual;
    cuda::DeviceSimulator<HostStream>(voyages).add_to(actual);
    for (Voyage& voyage : voyages) voyage.tables = nullptr;
    cuda::DeviceSimulator<HostStream>(voyages).add_to(expected);
    const auto batch = EmulatedKernels(problem).make_batch({Backend::kCuda, 3}, {});
    ASSERT_TRUE(actual[1].on_device && batch->take_data(2, actual[1].on_device));
    batch->set_data(0, observed);
    EXPECT_EQ(actual[1].made_tables, make_tables(*each.tables, expected[1].tallies));
    EXPECT_EQ(batch->data(2), actual[1].made_tables);
    EXPECT_EQ(batch->data(0), observed);
  }
}

TEST_F(CudaOnHost, DenseAlgebraMatchesItsClosedForms) {
  constexpr int kSize = 11;
  const auto batch = EmulatedKernels(Case("").problem).make_batch({Backend::kCuda, 1}, {});
  // min(i, j) + 1 is L L' for a triangle of ones, whose inverse is a first difference.
  std::vector<double> matrices(std::size_t{17} * kSize * kSize);
  for (int i = 0; i < std::ssize(matrices); ++i)
    matrices[i] = 1 + std::min(i / kSize % kSize, i % kSize);
  matrices.back() -= 2.0;
  ASSERT_TRUE(batch->invert_factors(kSize, matrices));
  const std::span<const double> root = std::span(matrices).first(std::size_t{kSize} * kSize);
  for (int i = 0; i < kSize * kSize; ++i)
    EXPECT_EQ(root[i], (i / kSize == i % kSize) - (i / kSize == i % kSize + 1)) << i;
  EXPECT_TRUE(std::isnan(matrices[matrices.size() - root.size()]));

  const SquaredRoot square(root, kSize);
  std::vector<float> rows(33 * square.width());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = static_cast<float>(i % 7);
  std::vector<float> expected = rows;
  multiply_each(square, expected);
  batch->multiply(square, rows);
  EXPECT_EQ(rows, expected);
}

TEST_F(CudaOnHost, WantOfMemoryIsExplainedAndLeavesABufferUsable) {
  cuda::DeviceMemory memory;
  EXPECT_THAT([&] { memory.reserve(std::size_t{1} << 60); },
              ::testing::ThrowsMessage<DeviceFull>(::testing::HasSubstr("smaller --batch-size")));
  EXPECT_NE(memory.reserve(3), nullptr);
}

TEST_F(CudaOnHost, BatchesShrinkToFreeMemory) {
  const Case example("");
  const auto kernels = EmulatedKernels(example.problem);
  const std::size_t at_least = 4 * sizeof(double) * kernels.sizes().data;
  HostStream::free = 40 * at_least;
  const int granted = kernels.make_batch({Backend::kCuda, 1000, 2}, {})->capacity();
  EXPECT_GT(granted, 5);
  EXPECT_LE(granted, 15);
  HostStream::free = at_least;
  EXPECT_THROW(kernels.make_batch({Backend::kCuda, 1000}, {}), DeviceFull);
}

TEST_F(CudaOnHost, WholeReplicateRunInSmallMemoryAgreesWithTheReference) {
  HostStream::threads = 2;
  HostStream::free = 300'000;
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
  }
}

}  // namespace
}  // namespace gpufish::test
