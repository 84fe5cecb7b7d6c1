// Studies know no model, so each must work on every family.
#include <array>
#include <cmath>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

// Takes a model, a parameter to profile, and an output.
class EveryStudy : public Workspace,
                   public ::testing::WithParamInterface<std::array<const char*, 3>> {};

TEST_P(EveryStudy, WorksOnTheBuiltInExample) {
  const auto [name, parameter, quantity] = GetParam();
  const std::string model = std::string(" --model ") + name;
  const auto last = [&, label = quantity](const char* field) {
    return column(where(read_rows("out/estimates.csv"), {{"quantity", label}}), field).back();
  };
  EXPECT_THAT(succeed("fit --starts 4" + model).out, HasSubstr("built-in"));
  const double se = last("se");
  succeed("fit --replicates 48 --threads 1" + model);
  EXPECT_NEAR(std::log(last("spread") / se), 0.0, 0.6);
  const std::string replicated = read_file("out/estimates.csv");
  succeed("fit --replicates 48 --threads 2 --batch-size 5" + model);
  EXPECT_EQ(read_file("out/estimates.csv"), replicated);

  succeed("retro --peels 2" + model);
  EXPECT_THAT(read_file("out/retro_rho.csv"), HasSubstr(quantity));
  succeed(std::string("profile --points 5 --parameter ") + parameter + model);
  const Row interval = read_rows("out/profile_interval.csv").at(0);
  EXPECT_LT(number(interval.at("lower")), number(interval.at("upper")));
  EXPECT_NE(run("mcmc --chains 8 --iterations 60 --warmup 60" + model).status, 1);
  EXPECT_NEAR(std::log(last("se") / se), 0.0, 0.6);
}

INSTANTIATE_TEST_SUITE_P(
    , EveryStudy,
    ::testing::Values(std::array{"lsmr", "theta[3]", "N150"}, std::array{"growth", "mu[2]", "linf"},
                      std::array{"sca", "M", "ssb"},
                      std::array{"sablefish", "mu_F", "spawning_biomass"},
                      std::array{"petersen", "log_N[2020]", "N"},
                      std::array{"cjs", "log_hazard", "abundance"},
                      std::array{"robust", "survival_level[first]", "abundance"},
                      std::array{"integrated", "mortality", "abundance"}),
    [](const auto& each) { return each.param[0]; });

}  // namespace
}  // namespace gpufish::test
