// Runs tests, hindcasts, and profiles by the parts of the objective.
#include <cmath>
#include <numeric>

#include "host/checks/runs_test.hpp"
#include "host/families/sca/data.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Diagnostics : public Workspace {};

// Table I of Swed and Eisenhart (1943).
TEST(Runs, HaveTheirTabulatedChances) {
  const RunsTest few = runs_test(std::vector<double>{1, 1, -1, -1, -1, 0, -1, -1, 1, 1, 1});
  EXPECT_EQ(few.values, 10);
  EXPECT_EQ(few.runs, 3);
  EXPECT_EQ(few.expected, 6.0);
  EXPECT_NEAR(few.p, 0.0396825, 1e-7);
  EXPECT_NEAR(runs_test(std::vector<double>{1, -1, -1, 1, 1, -1, -1}).p, 0.5428571, 1e-7);
  EXPECT_EQ(runs_test(std::vector<double>(6, 2.0)).p, 1.0 / 32);
  EXPECT_TRUE(std::isnan(runs_test(std::vector{1.0}).p));
}

TEST_F(Diagnostics, ADriftingIndexFailsItsRunsTestAndAHindcastNeverSeesItsYear) {
  std::vector<std::string> warnings;
  sca::Data data = sca::read_data(example_file("sca.dat"), warnings);
  write("sca.ctl", example_file("sca.ctl").text);
  const auto forecast = [&] {
    write("sca.dat", sca::data_text(data));
    succeed("retro --peels 3 --model sca --edition 2022 --control sca.ctl");
    return where(read_rows("out/hindcast.csv"), {{"fleet", "trawl_cpue"}});
  };
  const auto p = [] {
    return column(where(read_rows("out/runs_tests.csv"), {{"series", "index"}}), "p").at(1);
  };
  const std::vector<Row> before = forecast();
  EXPECT_GT(p(), 0.05);
  ASSERT_EQ(before.size(), 3U);
  std::vector<sca::Observation>& index = data.fleets[3].observations;
  double errors = 0.0;
  double changes = 0.0;
  for (std::size_t j = index.size() - 3; j < index.size(); ++j) {
    errors +=
        std::abs(std::log(index[j].value / column(before, "predicted")[j + 3 - index.size()]));
    changes += std::abs(std::log(index[j].value / index[j - 1].value));
  }
  EXPECT_NEAR(column(read_rows("out/hindcast_skill.csv"), "mase").at(1), errors / changes, 1e-8);

  index[index.size() - 2].value *= 2.0;
  data.fleets[0].compositions.back().shares[0] += 0.5;
  const std::vector<double> after = column(forecast(), "predicted");
  EXPECT_NEAR(after[1] / column(before, "predicted")[1], 1.0, 1e-4);
  EXPECT_GT(after[2] / column(before, "predicted")[2], 1.02);

  for (sca::Observation& each : index) each.value *= std::exp(std::sin(0.5 * each.year));
  forecast();
  EXPECT_LT(p(), 0.05);
}

TEST_F(Diagnostics, AProfilesPartsAddUpToItsObjectiveAndAFleetsToTheirPart) {
  for (const char* call :
       {"sablefish --parameter mu_R", "lsmr --parameter theta[3]", "sca --parameter M"}) {
    succeed(std::string("profile --points 3 --model ") + call);
    const std::vector<Row> parts = read_rows("out/profile_parts.csv");
    for (const Row& point : read_rows("out/profile.csv")) {
      const std::vector<double> own =
          column(where(parts, {{"value", point.at("value")}, {"fleet", ""}}), "objective");
      EXPECT_NEAR(std::accumulate(own.begin(), own.end(), 0.0), number(point.at("objective")),
                  1e-5);
    }
  }
  const std::vector<double> index =
      column(where(read_rows("out/profile_parts.csv"), {{"part", "index"}}), "objective");
  ASSERT_EQ(index.size(), 9U);
  EXPECT_NEAR(index[0], index[3] + index[6], 1e-8);
}

}  // namespace
}  // namespace gpufish::test
