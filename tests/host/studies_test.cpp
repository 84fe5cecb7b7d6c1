#include <cmath>

#include "host/engine/base_fit.hpp"
#include "host/studies/profile.hpp"
#include "host/studies/starts.hpp"
#include "tests/support/small_tables.hpp"
#include "tests/support/toy_model.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

// Its slope is (x + 3)(x + 2)(x - 1): minima of 2.25 at -3 and -47/12 at 1.
TEST(Starts, ListsTheDistinctOptimaAndKeepsTheBest) {
  const auto two_wells = [](const auto* x, auto* gradient) {
    gradient[0] = (x[0] + 3.0) * (x[0] + 2.0) * (x[0] - 1.0);
    return x[0] * (-6.0 + x[0] * (0.5 + x[0] * (4.0 / 3 + x[0] * 0.25)));
  };
  Parameter x = toy_parameter(-3.1);
  const Starts starts = run_starts(toy_problem(two_wells, {x}), 101, 1, {});
  ASSERT_EQ(starts.optima.size(), 2U);
  EXPECT_EQ(starts.optimum_of[0], 1);
  EXPECT_EQ(starts.optima[0].starts + starts.optima[1].starts, 101);
  EXPECT_NEAR(starts.best.objective, -47.0 / 12, 1e-12);
  EXPECT_FALSE(starts.best_is_rare());

  x.scale = 0.3;
  EXPECT_TRUE(run_starts(toy_problem(two_wells, {x}), 400, 1, {}).best_is_rare());
}

TEST(Fit, ASaddleIsNotConverged) {
  const auto saddle = [](const auto* x, auto* gradient) {
    gradient[0] = x[0];
    gradient[1] = -x[1];
    return 0.5 * (x[0] * x[0] - x[1] * x[1]);
  };
  EXPECT_EQ(fit_once(toy_problem(saddle, {toy_parameter(1), toy_parameter(0)}), {}).status,
            Status::kNotMinimum);
}

// With y minimised out this is (ln x)^2 / 2, so the limits are exp(-1.96) and exp(1.96).
TEST(Profile, FindsTheLimitsWhateverTheGridAndLeavesThemOpenAtABound) {
  const auto objective = [](const auto* x, auto* gradient) {
    gradient[1] = x[1] - x[0] * x[0];
    gradient[0] = log(x[0]) / x[0] - 2.0 * x[0] * gradient[1];
    return 0.5 * (log(x[0]) * log(x[0]) + gradient[1] * gradient[1]);
  };
  for (const double bound : {100.0, 5.0}) {
    const Problem problem =
        toy_problem(objective, {toy_parameter(2, 1e-6, bound), toy_parameter(0)});
    const Profile profile = run_profile(problem, fit_once(problem, {}), {0, 3, {{0.5, 1.5}}}, {});
    EXPECT_EQ(profile.failures, 0);
    EXPECT_NEAR(profile.fits[2].objective, 0.5 * std::pow(std::log(1.5), 2), 1e-9);
    EXPECT_NEAR(profile.lower, std::exp(-1.959964), 3e-4);
    EXPECT_TRUE(bound > 8 ? std::abs(profile.upper - std::exp(1.959964)) < 1e-4
                          : std::isnan(profile.upper));
  }
}

using Studies = Workspace;

TEST_F(Studies, MortalityProfileIsTheObjectiveOfFitsAtFixedMortality) {
  succeed("profile --model asmr3 --parameter mortality --range 0.1,0.16 --points 3");
  const auto grid = read_rows("out/profile.csv");
  const Row interval = read_rows("out/profile_interval.csv").at(0);
  const double lowest = number(recorded("objective"));
  succeed("--model asmr3 --mortality 0.1");
  EXPECT_NEAR(column(grid, "objective").at(0), number(recorded("objective")), 1e-5);
  for (const char* end : {"lower", "upper"}) {
    succeed("--model asmr3 --mortality " + interval.at(end));
    EXPECT_NEAR(number(recorded("objective")) - lowest, 1.92073, 1e-3);
  }
  expect_refusal("profile --model asmr3 --parameter steepness",
                 {"--parameter", "log_terminal[15]"});
  expect_refusal("profile --model asmr3 --parameter mortality --range 0.2,0.1", {"--range"});
}

TEST_F(Studies, EachPeelIsTheFitThatEndsInItsYear) {
  for (const std::string replicates : {"", " --replicates 10 --resample both"}) {
    succeed("retro --model asmr3 --peels 2" + replicates);
    const Row term =
        where(read_rows("out/retro_terms.csv"), {{"quantity", "adults"}, {"peel", "2"}}).at(0);
    const double full = estimate("adults", "2007");
    succeed("--model asmr3 --last-year 2007" + replicates);
    EXPECT_NEAR(number(term.at("term")), estimate("adults", "2007") / full - 1, 1e-9);
  }
  expect_refusal("retro --model asmr3 --peels 20", {"--peels", "19"});
}

TEST_F(Studies, CorrelationsAndResidualsAreThoseOfTheFit) {
  write("t.dat", small_tables());
  // One parameter for both cohorts: the residuals then follow from the reported abundance.
  succeed("--model asmr3 --data t.dat --mortality 0.1 --terminal-age 3");
  const double unmarked = std::exp(estimate("log_terminal", "3"));
  const double predicted = 50 * unmarked / (unmarked + 100 * std::exp(-0.4));
  const Row row =
      where(read_rows("out/residuals.csv"), {{"series", "marks"}, {"year", "2002"}, {"age", "3"}})
          .at(0);
  EXPECT_NEAR(number(row.at("residual")), (30 - predicted) / std::sqrt(predicted), 1e-8);

  // U is K m / r, and mortality has only its prior, so ln U has the slope -4 on mortality.
  succeed("--model asmr3 --data t.dat --estimate-mortality");
  const double shared = 4 * estimate("mortality", "", "se");
  EXPECT_NEAR(column(read_rows("out/correlation.csv"), "mortality").at(0),
              -shared / std::sqrt(shared * shared + 1.0 / 30 + 1.0 / 20), 1e-7);
}

class Scenarios : public Workspace {
 protected:
  // Marks, then recaptures.
  static std::string totals(const std::string& filter, const std::string& rule = "records") {
    write("fish.csv",
          "tag,date,length,RM,gear,crew\n"
          "a,2000-05-01,200,1.5,hoop,x\na,2001-10-01,200,8,hoop,y\n"
          "b,2000-10-01,200,NA,net,x\nb,2001-05-01,200,2,net,x\n"
          "c,2001-10-01,200,3,hoop,y\n");
    write("s.toml", filter);
    succeed("tabulate --data fish.csv --config s.toml --scenario s --scenario-rule " + rule);
    const auto sum = [](const char* name) {
      double total = 0;
      for (const double count : column(read_rows("out/tables.csv"), name)) total += count;
      return std::to_string(static_cast<int>(total));
    };
    return sum("marks") + " " + sum("recaptures");
  }
};

TEST_F(Scenarios, DropByAnyColumnUnderEitherRule) {
  EXPECT_EQ(totals("[scenarios.s]\nmonth = [9, 10]"), "2 0");
  EXPECT_EQ(totals("[scenarios.s]\nmonth = [9, 10]", "fish"), "2 2");
  EXPECT_EQ(totals("[scenarios.s]\nmonth = 10\nyear = { from = 2001 }"), "2 1");
  EXPECT_EQ(totals("[scenarios.s]\nriver_mile = { from = 0, to = 2 }"), "3 0");
  EXPECT_EQ(totals("[[scenarios.s]]\ngear = 'net'\n[[scenarios.s]]\ncrew = 'y'"), "1 0");
}

TEST_F(Scenarios, MistakesAreNamed) {
  totals("[scenarios.s]\ngear = 'hop'");
  EXPECT_THAT(read_file("out/tables.json"), HasSubstr("no record has 'hop'"));
  write("s.toml", "[scenarios.s]\ntrip = 'x'");
  expect_refusal("tabulate --data fish.csv --config s.toml --scenario s",
                 {"s.toml:2", "no such column"});
  write("s.toml", "[scenarios.s]\ngear = { to = 2 }");
  expect_refusal("tabulate --data fish.csv --config s.toml --scenario s",
                 {"fish.csv:2", "not a number"});
}

TEST_F(Studies, AUsersKeyIsDrawnFromInEitherLayout) {
  // A certain key that repeats the best guess: every replicate is the base fit.
  const std::string wide = "length,2,age3,X4\n0,1,0,0\n175,0,7,0\n204.5,0,0,0.5\n";
  const std::string line =
      "--model asmr3 --last-age 30 --replicates 3 --key key.csv --age-polynomial ";
  write("key.csv", "length,age,probability\n0,2,1\n0,3,0\n");
  succeed(line + "2");
  EXPECT_EQ(estimate("adults", "2009", "spread"), 0.0);
  EXPECT_NEAR(
      estimate("adults", "2009"),
      column(where(read_rows("out/base_estimates.csv"), {{"quantity", "adults"}}), "estimate")
          .back(),
      1e-3);

  write("key.csv", wide);
  // So crude a key leaves some cohorts without recaptures, which is exit status 2.
  EXPECT_NE(run(line + "2 --out wide").status, 1);
  write("key.csv", "length,age,probability\n0,2,1\n175,3,1\n204.5,4,1\n");
  EXPECT_NE(run(line + "2").status, 1);
  EXPECT_GT(estimate("adults", "1995"), 0.0);
  EXPECT_EQ(read_file("out/estimates.csv"), read_file("wide/estimates.csv"));

  for (const auto& [bad, part] : {std::pair{"length,2\n160,1\n", "starts at 160"},
                                  {"length,2\n0,-1\n", "key.csv:2"},
                                  {"length,31\n0,1\n", "key.csv:1"},
                                  {"length,2\n0,1\n9,0\n", "key.csv:3"}}) {
    write("key.csv", bad);
    expect_refusal(line + "2", {part});
  }
}

}  // namespace
}  // namespace gpufish::test
