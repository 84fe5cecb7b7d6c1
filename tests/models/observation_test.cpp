// What follows from `observe`: losses, residuals, draws, and the check of fit.
#include <random>

#include "host/assess/assess.hpp"
#include "host/engine/base_fit.hpp"
#include "host/families/yearly.hpp"
#include "host/maths/statistics.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

using Observer = std::function<void(Model&, const ObservationCell&, const Real&, const Real&)>;

template <class Law>
Observer observer_of(const std::function<Law(const Real&, const Real&)>& law) {
  return [=](Model& model, const ObservationCell& cell, const Real& a, const Real& b) {
    model.observe(cell, 2.0, law(a, b));
  };
}

Observer sample_observer(bool has_rest) {
  return [=](Model& model, const ObservationCell& cell, const Real& a, const Real& b) {
    Vector chances = shares_of(Vector{a, b, 1.0, 4.0});
    if (has_rest) chances.pop_back();
    model.observe([&](int) { return cell; }, std::vector(chances.size(), 10.0),
                  Multinomial{40.0, chances, has_rest});
  };
}

struct ScoreMoments {
  double z;  // of the mean
  double variance;
  double curvature;  // its mean
};

// Along one of two parameters, over replicates that are drawn at a = 3 and b = 0.5.
ScoreMoments score_moments(const Observer& observer, double weight, int along) {
  constexpr int kDraws = 20'000;
  const Problem problem = problem_of([=](Model& model) {
    const Real a = model.parameter({.name = "a", .start = 3.0});
    const Real b = model.parameter({.name = "b", .start = 0.5});
    observer(model, {.series = "x", .weight = weight}, a, b);
    model.output({"both"}, a + b);
  });
  const std::vector truth{3.0, 0.5};
  const auto batch = problem.kernels->make_batch({}, problem.draws(Resample::kParametric, truth));
  std::vector<double> scores;
  std::vector<double> curvatures;
  std::vector<double> results(3);
  for (std::uint32_t r = 0; r < kDraws; ++r) {
    batch->draw(std::array{0}, std::array{r});
    batch->run(Operation::kSearch, std::array{0}, truth, results);
    scores.push_back(results[1 + along]);
    batch->run(Operation::kCurvature, std::array{0}, std::array{3.0, 0.5, 1.0 - along, 1.0 * along},
               std::span(results).first(2));
    curvatures.push_back(results[along]);
  }
  return {mean_of(scores) / std::sqrt(variance_of(scores) / kDraws), variance_of(scores),
          mean_of(curvatures)};
}

// A score has a mean of 0 and a variance equal to the information, if the draws follow the loss.
// With a weight that holds for the parameter of the mean, which is the first.
TEST(Observations, EachDistributionsOwnDrawsHaveAMeanScoreOfZero) {
  const std::map<std::string, Observer> observers{
      {"normal", observer_of<Normal>([](auto& a, auto& b) {
         return Normal{a, b};
       })},
      {"lognormal", observer_of<Lognormal>([](auto& a, auto& b) {
         return Lognormal{a, b};
       })},
      {"Poisson", observer_of<Poisson>([](auto& a, auto& b) { return Poisson{a * b}; })},
      {"large Poisson", observer_of<Poisson>([](auto& a, auto& b) { return Poisson{exp(a + b)}; })},
      {"negative binomial",
       observer_of<NegativeBinomial>([](auto& a, auto& b) { return NegativeBinomial(a, b); })},
      {"binomial", observer_of<Binomial>([](auto& a, auto& b) {
         return Binomial{12.0, b / a};
       })},
      {"multinomial", sample_observer(false)},
      {"multinomial with a rest", sample_observer(true)}};
  for (const auto& [name, observer] : observers) {
    for (const auto& [weight, along] : {std::pair{1.0, 0}, {1.0, 1}, {0.25, 0}}) {
      SCOPED_TRACE(fmt::format("{}, weight {}, parameter {}", name, weight, along));
      const ScoreMoments score = score_moments(observer, weight, along);
      EXPECT_LT(std::abs(score.z), 3.5);
      EXPECT_NEAR(score.variance / score.curvature, 1.0, 0.15);
    }
  }
}

// R's dmultinom(c(1, 2, 3), prob = c(0.2, 0.3, 0.5)) is 0.135, and its coefficient is 60.
TEST(Observations, AMultinomialHasItsKnownValue) {
  const double expected = -std::log(0.135 / 60.0);
  EXPECT_NEAR((Multinomial{6.0, {0.2, 0.3, 0.5}}).loss(Vector{1.0, 2.0, 3.0}).value(), expected,
              1e-13);
  EXPECT_NEAR((Multinomial{6.0, {0.2, 0.3}, true}).loss(Vector{1.0, 2.0}).value(), expected, 1e-13);
}

TEST(Observations, CellsAndWeightsShapeTheResidualsAndTheLoss) {
  const Problem problem = problem_of([](Model& model) {
    const Real mu = model.parameter({.name = "mu", .start = 4.0});
    model.observe({.series = "size", .year = 2001, .within = {{"age", 3}}, .weight = 0.25}, 8.0,
                  Normal{mu, 1.0});
    for (const double count : {1.0, 2.0, 3.0, 2.0})
      model.observe({.series = "catch", .year = 2002, .within = {{"site", 7}}, .is_pooled = true},
                    count, Poisson{mu});
    model.output({"same"}, mu);
  });
  EXPECT_EQ(problem.residuals(std::vector{4.0}).csv(),
            "series,year,age,site,observed,predicted,residual\n"
            "size,2001,3,NA,8,4,2\ncatch,2002,NA,7,8,16,-2\n");
  EXPECT_NEAR(values_at(problem, {4.0}).at("nll_size"), 0.25 * (8.0 + kHalfLogTwoPi), 1e-12);
}

class Uncaptioned : public Workspace {
 protected:
  // Of a model in which every year has one mean.
  static Findings findings_for(const std::function<double(int)>& count_in, bool is_normal = false) {
    std::string text = "year,fish\n";
    for (int t = 0; t < 40; ++t) text += fmt::format("{},{}\n", 1980 + t, count_in(t));
    write("counts.csv", text);
    Options options;
    options.add({{"data"}, {"counts.csv"}});
    InputFiles inputs;
    const auto counts = load_yearly({"fish"}, [=](Model& model, const YearlyData& data) {
      const Real level = exp(model.parameter("log_level", 0.0));
      for (int t = 0; t < data.years(); ++t) {
        const double fish = data.column("fish")[t];
        is_normal ? model.observe("fish", 1980 + t, fish, Normal{level, 1.0})
                  : model.observe("fish", 1980 + t, fish, Poisson{level});
      }
      model.output({"level"}, level);
    })(options, inputs);
    return assess(*counts, {}, {}, {}).findings;
  }
};

TEST_F(Uncaptioned, AModelThatMisfitsIsDoubtful) {
  const auto trend = [](int t) { return 10.0 + 3.0 * t; };
  const auto rare_shoals = [](int t) { return t % 13 == 0 ? 20.0 : 0.0; };
  for (const Findings& findings :
       {findings_for(trend), findings_for(trend, true), findings_for(rare_shoals)}) {
    ASSERT_EQ(findings.verdict(), Verdict::kDoubtful);
    EXPECT_EQ(findings.doubts[0].check, "fit_to_data");
    EXPECT_THAT(findings.doubts[0].message, HasSubstr("those of fish"));
  }
}

TEST_F(Uncaptioned, AModelThatFitsIsSoundEvenWithSmallCounts) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int i = 0; i < 60; ++i) {
    std::poisson_distribution<int> counts(std::array{0.2, 2.0, 50.0}[i % 3]);
    EXPECT_EQ(findings_for([&](int) { return counts(random); }).verdict(), Verdict::kSound) << i;
  }
}

}  // namespace
}  // namespace gpufish::test
