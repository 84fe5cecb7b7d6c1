// The Laplace approximation, against TMB, closed forms and differences.
#include <numbers>

#include "bench/effects_models.hpp"
#include "host/checks/approximation.hpp"
#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/engine/effects.hpp"
#include "host/engine/formulation.hpp"
#include "host/engine/hessian.hpp"
#include "tests/support/each_backend.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class AgainstTmb : public ::testing::TestWithParam<std::string> {
 protected:
  std::vector<double> tmb(const std::string& at, const std::string& quantity) const {
    return column(where(rows_, {{"case", GetParam()}, {"at", at}, {"quantity", quantity}}),
                  "value");
  }
  static void expect_close(std::span<const double> found, const std::vector<double>& expected,
                           double tolerance) {
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t i = 0; i < found.size(); ++i)
      EXPECT_NEAR(found[i], expected[i], tolerance * std::max(1.0, std::abs(expected[i]))) << i;
  }
  void expect_values_at(const std::string& at) const {
    const std::vector<double> found = evaluate(problem, Operation::kSearch, tmb(at, "fixed"));
    expect_close(std::span(found).first(1), tmb(at, "objective"), 1e-8);
    expect_close(std::span(found).subspan(1), tmb(at, "gradient"), 1e-6);
  }
  // Of the parameters, outputs and effects, in our order.
  std::vector<double> tmb_quantities(const std::string& ending) const {
    std::vector<double> all = tmb("optimum", "fixed" + ending);
    std::vector<double> outputs = tmb("optimum", "adreport" + ending);
    if (GetParam() == "production")
      std::rotate(outputs.begin(), outputs.begin() + 2, outputs.end());
    for (const auto& more : {outputs, tmb("optimum", "random" + ending)})
      all.insert(all.end(), more.begin(), more.end());
    return all;
  }

  const Problem problem = problem_of(effects_models::equations_named(GetParam(), source_file(".")));

 private:
  std::vector<Row> rows_ = read_rows(source_file("tests/stored/tmb/reference.csv"));
};

TEST_P(AgainstTmb, TheObjectiveAndItsGradientAgree) {
  expect_close(std::array{problem.formulation->at({}).objective().value()}, tmb("start", "joint"),
               1e-10);
  expect_values_at("start");
  expect_values_at("optimum");
}

TEST_P(AgainstTmb, TheEstimatesAndTheirStandardErrorsAgree) {
  for (const Backend backend : {Backend::kReference, best_cpu_backend()}) {
    const Fit fit = fit_once(problem, {backend});
    ASSERT_EQ(fit.status, Status::kConverged);
    expect_close(fit.values, tmb_quantities(""), 1e-5);
    const std::vector<double> errors = tmb_quantities("_se");
    for (std::size_t q = 0; q < errors.size(); ++q)
      EXPECT_NEAR(std::sqrt(fit.variances[q]) / errors[q], 1.0, 1e-3) << q;
    const double joint = problem.formulation->at(whole_point(problem, fit)).objective().value();
    const double constant = 2.0 * kHalfLogTwoPi * static_cast<double>(problem.effects.size());
    expect_close(std::array{2.0 * (fit.objective - joint) + constant}, tmb("optimum", "log_det"),
                 1e-6);
  }
}

TEST_P(AgainstTmb, AReplicateIsTheSameInAnyLaneOrThread) {
  const Fit base = fit_once(problem, {best_cpu_backend()});
  const auto refits = [&](int threads, int batch_size, int first, int count) {
    std::map<int, std::string> found;
    for (int r = first; r < first + count; ++r) found[r];
    FitJob job = warm_job(problem, base);
    job.draws = draws_about(problem, base, Resample::kParametric, false);
    job.first_replicate = first;
    job.tasks = count;
    job.detail = Detail::kVariances;
    job.collect = [&](int i, const Fit& fit) {
      found.at(first + i) = fmt::format("{} {} {} {}", fit.objective, fit.values.back(),
                                        fit.variances.back(), fit.truths.back());
    };
    run_fits(problem, {best_cpu_backend(), threads, batch_size}, job);
    return found;
  };
  const auto all = refits(1, 16, 0, 11);
  EXPECT_EQ(refits(2, 3, 0, 11), all);
  EXPECT_EQ(refits(1, 1, 7, 1).at(7), all.at(7));
  EXPECT_NE(all.at(0), all.at(1));
}

INSTANTIATE_TEST_SUITE_P(, AgainstTmb,
                         ::testing::Values("production", "catch_at_age", "survey_glmm"),
                         [](const auto& each) { return each.param; });

class LaplaceOnEachBackend : public BackendTest {};

TEST_P(LaplaceOnEachBackend, AgreesWithTheReference) {
  const Problem problem =
      problem_of(effects_models::equations_named("production", source_file(".")));
  const Fit base = fit_once(problem, {});
  const Draws draws = draws_about(problem, base, Resample::kParametric, false);
  const auto batch = problem.kernels->make_batch({GetParam(), 5}, draws);
  const Agreement agreement = compare_with_reference(problem, &draws, *batch, 5);
  EXPECT_TRUE(agreement.good()) << agreement.describe();
}

// Real data, as tasks of a batch, so that a card takes them too.
TEST_P(LaplaceOnEachBackend, GivesTheReferencesStandardErrors) {
  const Problem problem =
      problem_of(effects_models::equations_named("production", source_file(".")));
  const Fit base = fit_once(problem, {});
  FitJob job = warm_job(problem, base);
  job.tasks = 2;
  job.data = [&](int) { return problem.data; };
  job.detail = Detail::kVariances;
  std::vector<Fit> fits(job.tasks);
  job.collect = [&](int i, const Fit& fit) { fits[i] = fit; };
  run_fits(problem, {GetParam()}, job);
  ASSERT_EQ(fits[1].status, Status::kConverged);
  for (std::size_t q = 0; q < base.variances.size(); ++q)
    EXPECT_NEAR(fits[1].variances[q] / base.variances[q], 1.0, 1e-5) << q;
}

INSTANTIATE_TEST_SUITE_P(, LaplaceOnEachBackend, every_backend(), backend_test_name);

constexpr std::array kLevels{1.2, 0.4, 2.5, 3.1, 2.2, 4.0, 3.3};

// A random walk from 0, seen with error. Its last two outputs span effects that are not neighbours.
void local_level(Model& model) {
  const Real step = exp(model.parameter("log_step", -0.3));
  const Real noise = exp(model.parameter("log_noise", -0.5));
  Vector levels{0.0};
  for (int t = 0; t < std::ssize(kLevels); ++t) {
    levels.push_back(
        model.parameter({.name = "level", .index = std::to_string(t), .random = true}));
    model.loss() += Normal{0.0, step}.loss(levels[t + 1] - levels[t]);
    model.observe("seen", t, kLevels[t], Normal{levels.back(), noise});
  }
  model.output({"last"}, levels.back());
  model.output({"change"}, levels.back() - levels[1]);
}

TEST(Laplace, IsTheKalmanFiltersLikelihoodForALinearModel) {
  const double step = std::exp(-0.6);
  const double noise = std::exp(-1.0);
  double mean = 0.0;
  double variance = 0.0;
  double exact = 0.0;
  for (const double seen : kLevels) {
    const double total = (variance += step) + noise;
    exact += 0.5 * (square(seen - mean) / total + std::log(2.0 * std::numbers::pi * total));
    mean += variance / total * (seen - mean);
    variance *= noise / total;
  }
  const Problem problem = problem_of(local_level);
  EXPECT_NEAR(evaluate(problem, Operation::kObjective, {-0.3, -0.5})[0], exact, 1e-10);
  EXPECT_NEAR(evaluate(problem, Operation::kReport, {-0.3, -0.5})[0], mean, 1e-10);
}

// With the parameters held, the draws' variances are those of the effects alone.
TEST(Laplace, DrawnEffectsHaveTheVariancesOfTheStandardErrors) {
  constexpr int kDraws = 20'000;
  Problem problem = problem_of(local_level);
  for (Parameter& each : problem.parameters) each.lowest = each.highest = each.start;
  const Fit fit = fit_once(problem, {});
  std::vector<std::vector<double>> draws;
  for (const double value : fit.values) draws.emplace_back(kDraws, value);
  add_effects_uncertainty(problem, draws, 1, 0, {best_cpu_backend(), 2});
  for (std::size_t q = 2; q < draws.size(); ++q) {
    double squares = 0.0;
    for (const double draw : draws[q]) squares += square(draw - fit.values[q]);
    EXPECT_NEAR(squares / kDraws / fit.variances[q], 1.0, 0.04) << q;
  }
}

// Dense: the same formula with no effects, its Hessian from dual numbers.
double laplace_by_hand(const Problem& joint, const std::vector<double>& point, int first_effect) {
  const auto batch = joint.kernels->make_batch({}, {});
  batch->set_data(0, joint.data);
  const Fit at{{}, point};
  std::vector<double> h = hessians(*batch, joint, std::array{0}, {&at, 1});
  const auto n = static_cast<int>(point.size());
  double objective = evaluate(joint, Operation::kObjective, point)[0];
  for (int j = first_effect; j < n; ++j) {
    objective += 0.5 * std::log(h[j * n + j]) - kHalfLogTwoPi;
    for (int i = j + 1; i < n; ++i) {
      for (int k = j + 1; k < n; ++k) h[i * n + k] -= h[i * n + j] * h[j * n + k] / h[j * n + j];
    }
  }
  return objective;
}

Real with_every_vector_step(const Vector& x, const Vector& n) {
  const ConstantMatrix matrix(4, 5, [](int i, int j) { return 0.1 * std::cos(i + 2.0 * j); });
  const LowerTriangularMatrix growth(5, [&](int i, int j) { return x[(i + j) % 5] / (i + 2.0); });
  const Vector mixed = matrix * (growth * x);
  return dot(mixed, mixed) + NegativeBinomial(exp(x[2]), exp(x[3] + x[0])).loss(n[1]) +
         running_log_sum(exp(x[4] - x[1]), n, std::vector(n.size(), 0.3)) + logistic(x[2] * x[3]);
}

TEST(Laplace, OfRandomFormulasHasTheDenseValueAndAnExactGradient) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const auto problem_with = [&](bool random) {
      return problem_of([=](Model& model) {
        const Vector x = tabulated(kFormulaParameters, [&](int i) {
          return model.parameter(
              {.name = "x", .index = std::to_string(i), .start = 0.1, .random = random && i > 1});
        });
        const Vector n = reals_of(model.data(kFormulaData));
        model.loss() +=
            random_formulas(seed, x, n)[0] + with_every_vector_step(x, n) + 60.0 * dot(x, x);
        model.output({"y"}, x[0]);
      });
    };
    const Problem problem = problem_with(true);
    std::vector<double> point{0.45, -0.2};
    const std::vector<double> found = evaluate(problem, Operation::kSearch, point);
    for (const int i : {0, 1}) {
      const auto at = [&](double step) {
        std::vector<double> moved = point;
        moved[i] += step;
        return evaluate(problem, Operation::kObjective, moved)[0];
      };
      EXPECT_NEAR(found[1 + i], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-6);
    }
    const std::vector<double> outputs = evaluate(problem, Operation::kReport, point);
    point.insert(point.end(), outputs.begin() + 1, outputs.end());
    EXPECT_NEAR(found[0], laplace_by_hand(problem_with(false), point, 2), 1e-8);
  }
}

Problem with_one_effect(const std::function<Real(const Real&)>& loss, double start = 0.0) {
  return problem_of([=](Model& model) {
    const Real mu = model.parameter("mu", 0.0);
    const Real other = model.parameter({.name = "other", .random = true});
    model.loss() +=
        square(mu) + square(other) +
        loss(model.parameter({.name = "u", .index = "7", .start = start, .random = true}));
    model.output({"same"}, mu);
  });
}

// (u^2 - 1)^2 has a maximum at 0, and a curvature of 8 at its minimum.
TEST(Laplace, TheInnerSearchLeavesARegionThatIsNotConvex) {
  const Problem problem = with_one_effect([](auto& u) { return square(square(u) - 1.0); }, 0.01);
  EXPECT_NEAR(evaluate(problem, Operation::kObjective, {0.0})[0],
              0.5 * std::log(2.0 * 8.0) - 2.0 * kHalfLogTwoPi, 1e-10);
}

TEST(Laplace, AnEffectThatCannotBeFoundIsNamed) {
  EXPECT_THAT(
      [] { with_one_effect([](auto&) { return 0.0; }); },
      ::testing::ThrowsMessage<ModelError>(HasSubstr("nothing informs the random effect u[7]")));
  const std::vector<std::function<Real(const Real&)>> losses{
      [](auto& u) { return -square(u - 1.0); }, [](auto& u) { return exp(-u) - u; },
      [](auto& u) { return select(u > 5.0, square(u), 0.0); }};
  for (const auto& loss : losses) {
    const Problem problem = with_one_effect(loss);
    const Fit fit = fit_once(problem, {});
    EXPECT_EQ(fit.status, Status::kNotFinite);
    EXPECT_THAT(inner_failure(problem, fit), HasSubstr("no minimum along u[7]"));
  }
  const Problem undefined = with_one_effect([](auto& u) { return -log(u - 1.0); });
  EXPECT_THAT(inner_failure(undefined, fit_once(undefined, {})), HasSubstr("cannot begin"));
}

// Pairs of binary outcomes, each pair with an effect of its own, are the method's worst case.
TEST(Laplace, TheScoreTestDoubtsBinaryPairsButNotLargeCounts) {
  const auto doubt_with = [](double trials) {
    const Problem problem = problem_of([=](Model& model) {
      const Real level = model.parameter("level", 0.0);
      const Real sd = exp(model.parameter("log_sd", 0.5));
      for (int i = 0; i < 200; ++i) {
        const Real u = model.parameter({.name = "u", .index = std::to_string(i), .random = true});
        model.loss() += Normal{0.0, sd}.loss(u);
        const double share = i % 5 == 4 ? 0.5 : 0.1 + 0.8 * (i % 2);
        model.observe("seen", i, std::round(share * trials), Binomial{trials, logistic(level + u)});
      }
      model.output({"sd"}, sd);
    });
    const Machine machine{best_cpu_backend()};
    return approximation_doubt(problem,
                               score_test(problem, fit_once(problem, machine), 1, machine));
  };
  EXPECT_THAT(doubt_with(2.0).value_or(Doubt{}).message, HasSubstr("not 0 for log_sd"));
  EXPECT_FALSE(doubt_with(500.0));
}

// The walk's variance is t times that of a step, whatever order the equations are in.
TEST(Laplace, ReplicatesDrawTheEffectsFromTheirDensities) {
  constexpr int kDraws = 5000;
  const Problem problem = problem_of([](Model& model) {
    const Real sd = exp(model.parameter("log_sd", std::log(2.0)));
    const Vector u = model.parameters(
        ParameterFields{.name = "u", .start = 5.0, .random = true}.parameter(), numbered(0, 4));
    model.observe("seen", 0, 1.0, Normal{u[3], 1.0});
    for (int t = 3; t > 0; --t) model.loss() += Normal{u[t - 1], sd}.loss(u[t]);
    model.output({"sd"}, sd);
  });
  EXPECT_FALSE(problem.effects[0].is_drawn);
  for (const bool holds : {false, true}) {
    const auto batch = problem.kernels->make_batch(
        {}, draws_about(problem, {{}, {std::log(2.0)}}, Resample::kParametric, holds));
    std::array<double, 5> squares{};
    for (std::uint32_t r = 0; r < kDraws; ++r) {
      batch->draw(std::array{0}, std::array{r});
      for (int i = 0; i < 5; ++i) squares[i] += square(batch->data(0)[i] - 5.0) / kDraws;
    }
    const std::array expected =
        holds ? std::array{1.0, 0.0, 0.0, 0.0, 0.0} : std::array{13.0, 0.0, 4.0, 8.0, 12.0};
    for (int i = 0; i < 5; ++i) EXPECT_NEAR(squares[i], expected[i], 0.07 * expected[i]) << i;
  }
}

}  // namespace
}  // namespace gpufish::test
