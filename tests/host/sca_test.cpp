// The catch-at-age model on its simulated example: derivatives, files and the simulator.
#include <regex>

#include "host/families/sca/problem.hpp"
#include "host/maths/statistics.hpp"
#include "models/core/functions.hpp"
#include "models/sca/equations.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class CatchAtAge : public Workspace {
 protected:
  static std::string edited(const std::string& name, const std::string& from,
                            const std::string& to) {
    const std::string text = example_file(name).text;
    std::string changed =
        std::regex_replace(text, std::regex(from), to, std::regex_constants::format_first_only);
    EXPECT_NE(changed, text) << from;
    return changed;
  }
  static void expect_refused(const std::string& name, const std::string& from,
                             const std::string& to, const std::vector<std::string>& parts) {
    for (const char* each : {"sca.dat", "sca.ctl"}) write(each, example_file(each).text);
    write(name, edited(name, from, to));
    expect_refusal("--model sca --control sca.ctl", parts);
  }

  std::vector<std::string> warnings_;
  sca::Data data_ = sca::read_data(example_file("sca.dat"), warnings_);
  sca::Controls controls_ = sca::read_controls(example_file("sca.ctl"), data_, warnings_);
};

TEST_F(CatchAtAge, HasExactDerivativesAwayFromTheOptimum) {
  controls_.steepness.estimated = controls_.sigma_r.estimated = true;
  for (const bool ageing_error : {true, false}) {
    controls_.ageing_error = ageing_error;
    controls_.curve_first = ageing_error ? 1997 : data_.first_cohort();
    const Problem problem = sca::make_problem(data_, controls_, false);
    expect_exact_derivatives(problem, scattered_point(problem, 1));
  }
}

TEST_F(CatchAtAge, ReferencePointsHaveTheSlopesOfTheirRoots) {
  const Problem problem = load_problem("model=sca");
  std::vector<double> inputs = scattered_point(problem, 2);
  const std::size_t n = inputs.size();
  std::vector<double> moved = inputs;
  inputs.resize(problem.kernels->sizes().inputs(Operation::kReportSpread));
  for (std::size_t i = 0; i < n; ++i)
    moved[i] += 1e-7 * (inputs[n + i] = std::cos(static_cast<double>(i)));
  const std::vector<double> squares = evaluate(problem, Operation::kReportSpread, inputs);
  const std::vector<double> there = evaluate(problem, Operation::kReport, moved);
  inputs.resize(n);
  const std::vector<double> here = evaluate(problem, Operation::kReport, inputs);
  for (std::size_t i = 0; i < here.size(); ++i) {
    EXPECT_NEAR(std::sqrt(squares[i]), 1e7 * std::abs(there[i] - here[i]), 1e-4 * std::abs(here[i]))
        << problem.outputs[i].label();
  }
}

TEST_F(CatchAtAge, AValueMissingOrExtraIsTracedToItsField) {
  for (const auto& [title, field] : {std::pair{"Catches", "trawl's catches"},
                                     {"Sample sizes", "trawl's sample sizes"},
                                     {"Age compositions", "trawl's ages in 1996"},
                                     {"Weights at age, a row a year", "trawl's weights in 1996"},
                                     {"Standard errors", "survey's standard errors"},
                                     {"Shares mature", "the shares mature"},
                                     {"Ageing error", "ageing errors of row 1"}}) {
    const std::string first = std::string("(# ") + title + "\n)(\\S+ )";
    expect_refused("sca.dat", first, "$1", {"sca.dat:", field});
    expect_refused("sca.dat", first, "$1$2$2", {"sca.dat:", field});
  }
  expect_refused("sca.ctl", "\n0.3 1\n", "\n0.3\n", {"sca.ctl:22", "the CVs of q"});
  expect_refused("sca.ctl", "\n7 1 0.7", "\n7 1 1 0.7", {"sca.ctl:", "longline's coefficients"});
}

TEST_F(CatchAtAge, APeelFollowsAmaksRules) {
  const sca::Data part = data_.peeled(2);
  EXPECT_EQ(part.fleets[0].compositions.back().year, 2017);
  EXPECT_EQ(part.fleets[0].observations.back().year, 2018);
  // The survey has ages in even years, and loses two of them.
  EXPECT_EQ(part.fleets[2].compositions.back().year, 2016);
  EXPECT_EQ(controls_.peeled(2, part).curve_last, 2016);
}

TEST_F(CatchAtAge, APeelGoesPastAChangeInQOrSelectivity) {
  write("sca.dat", example_file("sca.dat").text);
  write("sca.ctl", edited("sca.ctl", "5 1 0.7 0.3\n0", "5 1 0.7 0.3\n1 2012 0.5"));
  const auto objective = [](const std::string& controls, int year) {
    succeed("--model sca --control " + controls + " --last-year " + std::to_string(year));
    return number(recorded("objective"));
  };
  objective("sca.ctl", 2012);
  EXPECT_THAT(read_file("out/estimates.csv"), HasSubstr("eta_index1,2012:1"));
  EXPECT_THAT(read_file("out/estimates.csv"), HasSubstr("q_step2,2011"));
  // Before both, it is the model that never had them.
  write("plain.ctl", edited("sca.ctl", "0 1\n2011\n0.5", "0 0"));
  EXPECT_NEAR(objective("sca.ctl", 2010), objective("plain.ctl", 2010), 1e-8);
}

TEST_F(CatchAtAge, ASimulatedFileGivesTheFitOfItsReplicate) {
  succeed("simulate --model sca --replicates 3 --out sim");
  EXPECT_THAT(read_file("sim/sim_3.dat"), HasSubstr("\nAdditional output\ntrawl 1996 "));
  EXPECT_THAT(read_file("sim/sim_3.dat"),
              HasSubstr("\nFishery Year 1 2 3 4 5 6 7 8\nlongline 2000 "));
  succeed("--model sca --replicates 3");
  const double objective = column(read_rows("out/replicates.csv"), "objective").at(2);
  EXPECT_EQ(where(read_rows("out/scores.csv"), {{"quantity", "ssb"}, {"index", "2020"}}).size(),
            1U);
  succeed("--model sca --data sim/sim_3.dat --control " + source_file("data/examples/sca.ctl"));
  EXPECT_NEAR(number(recorded("objective")), objective, 1e-5);
}

TEST_F(CatchAtAge, DrawsHaveTheStatedMomentsAndCorrelation) {
  constexpr int kDraws = 4000;
  const Problem problem = sca::make_problem(data_, controls_, false);
  const std::vector<double> parameters = scattered_point(problem, 3);
  Model model = Model::at(parameters, {});
  const sca::Fitted fitted = sca::equations(model, data_, controls_);
  const auto expected_effort = [&](int y) {
    double exploitable = 0.0;
    for (int a = 0; a < 8; ++a) {
      exploitable += (fitted.stock.numbers(7 + y, a) * fitted.stock.selectivity[0](y, a)).value() *
                     data_.fleets[0].weights[8 * y + a];
    }
    return data_.fleets[0].observations[y].value / exploitable;
  };
  const auto batch =
      problem.kernels->make_batch({}, problem.draws(Resample::kParametric, parameters));
  std::map<std::string, std::vector<double>> all;
  for (std::uint32_t r = 0; r < kDraws; ++r) {
    batch->draw(std::vector{0}, std::vector{r});
    const sca::Data drawn = sca::with_values(data_, batch->data(0));
    const sca::Fleet& trawl = drawn.fleets[0];
    for (const int j : {4, 5}) {
      const sca::Observation& index = drawn.fleets[3].observations[j];
      const sca::Observation& real = data_.fleets[3].observations[j];
      all["index" + std::to_string(j)].push_back(
          std::log(index.value / fitted.fleets[3].values[j].predicted.value()) /
          std::sqrt(std::log1p(square(real.cv))));
      ASSERT_NEAR(index.cv * index.value, real.cv * real.value, 1e-12);
    }
    all["survey"].push_back(drawn.fleets[2].compositions[1].shares[2]);
    all["trawl"].push_back(trawl.compositions[1].shares[3]);
    all["effort"].push_back(
        std::log(trawl.effort[1] / trawl.effort[2] * expected_effort(2) / expected_effort(1)));
    ASSERT_NEAR(mean_of(trawl.effort), 1.0, 1e-6);
    double landed = 0.0;
    for (int a = 0; a < 8; ++a) landed += trawl.compositions[1].caught[a] * trawl.weights[8 + a];
    ASSERT_NEAR(landed, data_.fleets[0].observations[1].value, 1e-4);
  }
  const auto expect_moments = [&](const char* name, double centre, double variance) {
    EXPECT_NEAR(mean_of(all[name]), centre, 4 * std::sqrt(variance / kDraws)) << name;
    EXPECT_NEAR(variance_of(all[name]) / variance, 1.0, 0.09) << name;
  };
  expect_moments("index5", 0.0, 1.0);
  expect_moments("effort", 0.0, 2 * 0.15 * 0.15);
  const double share = fitted.fleets[2].compositions[1].predicted[2].value();
  expect_moments("survey", share, share * (1 - share) / 80);
  // A fishery's ages are drawn first and misread after, which smooths them.
  const std::vector<double> caught = gpufish::values_of(fitted.fleets[0].compositions[1].true_ages);
  std::array<double, 3> sums{};
  for (int i = 0; i < 24; ++i)
    sums[i / 8] += caught[i % 8] * std::pow(data_.ageing[3 * 8 + i % 8], i / 8);
  expect_moments("trawl", sums[1] / sums[0], (sums[2] / sums[0] - square(sums[1] / sums[0])) / 100);
  const double correlation = values_at(problem, parameters).at("lag1_correlation[2]");
  ASSERT_GT(std::abs(correlation), 0.2);
  EXPECT_NEAR(covariance_of(all["index4"], all["index5"]), correlation, 0.08);
}

}  // namespace
}  // namespace gpufish::test
