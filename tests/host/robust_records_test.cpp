// The robust design on capture records: finding the design, simulating it, and its use in `assess`.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <sstream>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

// Fish of one size in two reaches, whose dead are replaced. There are three trips in each year.
struct TwoReaches {
  int years = 10;
  int fish = 1500;  // in each reach
  std::array<double, 2> capture{0.2, 0.2};
  double leave = 0.0;
  double stay_away = 0.0;
  int skipped_year = -1;    // in the second reach
  bool turns_over = false;  // half of the fish are new before the last trip

  std::string records() const {
    std::mt19937 random(7);  // NOLINT(cert-msc51-cpp): a test must repeat
    const auto happens = [&](double chance) { return std::bernoulli_distribution(chance)(random); };
    std::string text = "tag,date,reach\n";
    int tag = 0;
    for (int place = 0; place < 2 * fish; ++place) {
      const int reach = place % 2;
      bool is_away = false;
      const auto replace = [&] {
        ++tag;
        is_away = happens(leave / (1.0 - stay_away + leave));
      };
      replace();
      for (int year = 0; year < years; ++year) {
        for (const int month : {4, 5, 10}) {
          if (turns_over && month == 10 && happens(0.5)) replace();
          if (!is_away && !(reach == 1 && year == skipped_year) && happens(capture[reach]))
            text += fmt::format("T{},{}-{:02}-10,{}\n", tag, 2001 + year, month,
                                reach == 0 ? "Gorge" : "Weir");
        }
        is_away = happens(is_away ? stay_away : leave);
        if (happens(0.2)) replace();
      }
    }
    return text;
  }
};

class RobustRecords : public Workspace {
 protected:
  static double mean_abundance(const std::string& name = "abundance") {
    const auto all =
        column(where(read_rows("out/estimates.csv"), {{"quantity", name}}), "estimate");
    return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
  }
  static double objective() { return number(recorded("objective")); }
};

TEST_F(RobustRecords, GiveTheFitOfTheSameHistoriesInMarksForm) {
  const std::vector<std::pair<std::string, int>> histories{
      {"AA00", 9},  {"A0A0", 7}, {"A00B", 4},  {"0AAA", 3}, {"A000", 30},
      {"0A00", 25}, {"BB0B", 5}, {"B0A0", 3},  {"0BB0", 6}, {"B000", 22},
      {"0B00", 18}, {"00AA", 8}, {"00B0", 20}, {"000A", 17}};
  const std::array days{"2010-05-03", "2010-05-20", "2012-05-03", "2012-05-20"};
  std::string inp;
  std::string dated = "tag,date,reach\n";
  std::string typed = "A title\n\nTag No;Pass;Year;Site\n";
  std::string miles = "tag,date,river_mile\n";
  for (const auto& [history, count] : histories) {
    inp += fmt::format("{} {};\n", history, count);
    for (int cell = 0; cell < 4 * count; ++cell) {
      const int j = cell % 4;
      if (history[j] == '0') continue;
      const std::string tag = fmt::format("{}x{}", history, cell / 4);
      dated += fmt::format("{0},{1},{2}\n{0},{1} 18:00,{2}\n", tag, days[j], history[j]);
      typed += fmt::format("{};{};{};{:c}\n", tag, j % 2 + 1, 2010 + j / 2 * 2,
                           history[j] + (cell % 3 == 0 ? 'a' - 'A' : 0));
      miles += fmt::format("{},{},{}\n", tag, days[j], (history[j] == 'A' ? 3.5 : 12.0) + cell % 5);
    }
  }
  write("h.inp", inp);
  write("dated.csv", dated);
  write("typed.csv", typed);
  write("miles.csv", miles);
  const std::string job = "--model robust --capture ~site --data ";
  succeed(job + "h.inp --intervals 0,2,0");
  const double expected = objective();
  const double survival = estimate("survival", "");
  for (const std::string data :
       {"typed.csv", "miles.csv --site-breaks 10", "dated.csv --season-gap 30"}) {
    EXPECT_THAT(succeed(job + data).out, HasSubstr("4 trips in 2 seasons"));
    EXPECT_NEAR(objective(), expected, 1e-6) << data;
    EXPECT_NEAR(estimate("survival", ""), survival, 1e-3) << data;
  }
  const Row row = where(read_rows("out/abundance.csv"), {{"year", "2012"}, {"site", "B"}}).at(0);
  EXPECT_EQ(row.at("caught"), "35");
  EXPECT_NEAR(number(row.at("total")),
              35 / (1 - std::pow(1 - estimate("capture_probability", "B"), 2)), 1e-5);
  EXPECT_THAT(succeed(job + "dated.csv --season-gap 10").out,
              HasSubstr("season 2010.2: 2010-05-20"));
  expect_refusal(job + "dated.csv --site-breaks 10", {"--site-breaks", "river miles"});
  expect_refusal(job + "h.inp --intervals 0,1", {"--intervals", "4 occasions need 3"});
}

TEST_F(RobustRecords, ADeadFishIsARemovalOnATripAndARecoveryBetweenThem) {
  const std::string live = TwoReaches{.years = 3, .fish = 100}.records();
  std::string text = "tag,date,reach,fate\n";
  std::istringstream lines(live.substr(live.find('\n') + 1));
  for (std::string line; std::getline(lines, line);) text += line + ",released\n";
  write("c.csv", text +
                     "X1,2001-04-10,Weir,released\nX1,2002-05-10,Weir,dead\nX2,2001-04-10,Weir,"
                     "released\nX2,2002-12-01,,dead\n");
  EXPECT_THAT(succeed("--model robust --data c.csv").out,
              HasSubstr("1 removed; 1 found dead later"));
  const auto recovered =
      where(read_rows("out/residuals.csv"), {{"series", "recoveries"}, {"observed", "1"}});
  ASSERT_EQ(recovered.size(), 1U);
  EXPECT_EQ(recovered[0].at("year"), "2002");
}

TEST_F(RobustRecords, PassesBetweenWhichFishAreHeldMakeOneTrip) {
  std::string dated = "tag,date\n";
  std::string passes = "tag,date,pass\n";
  std::istringstream lines(TwoReaches{.years = 3, .fish = 200}.records());
  std::string line;
  std::getline(lines, line);
  for (int row = 0; std::getline(lines, line); ++row) {
    line.resize(line.rfind(','));
    dated += line + "\n";
    passes += line + (row % 4 == 0 ? ",2\n" : ",1\n");
  }
  write("dated.csv", dated);
  write("passes.csv", passes);
  succeed("--model robust --data dated.csv");
  const double expected = objective();
  EXPECT_THAT(succeed("--model robust --data passes.csv").out, HasSubstr("which are joined"));
  EXPECT_EQ(objective(), expected);
  EXPECT_THAT(succeed("--model robust --data passes.csv --columns trip=pass").out,
              HasSubstr("18 trips"));
}

TEST_F(RobustRecords, TablesGiveEffortAndCovariatesOfTrips) {
  write("c.csv", TwoReaches{.years = 2, .fish = 400, .capture = {0.4, 0.1}}.records());
  std::string effort = "Trip;Reach;Effort\n";
  for (int trip = 1; trip <= 6; ++trip)
    effort += fmt::format("{0};gorge;2,5\n{0};weir;0,5\n", trip);
  write("effort.csv", effort);
  const std::string job = "--model robust --data c.csv --fix move=0 ";
  succeed(job + "--capture ~site");
  const double expected = objective();
  const double contrast = estimate("logit_capture", "site Weir");
  succeed(job + "--capture ~log(effort) --effort effort.csv");
  EXPECT_NEAR(objective(), expected, 1e-6);
  EXPECT_NEAR(estimate("logit_capture", "log(effort)"), contrast / std::log(0.2), 1e-5);
  write("flow.csv", "year,flow\n2001,3\n");
  expect_refusal(job + "--capture ~flow --covariates flow.csv",
                 {"'flow' has no finite value in trip 4"});
  write("effort.csv", "trip,reach,effort\n1,Gorge,1\n2,Weir,0\n");
  expect_refusal(job + "--effort effort.csv", {"effort.csv:3", "fish were caught"});
}

TEST_F(RobustRecords, AnUnsampledSiteIsNeverCountedAsEmpty) {
  write("c.csv", TwoReaches{.years = 5, .skipped_year = 2}.records());
  EXPECT_THAT(succeed("--model robust --data c.csv").out, HasSubstr("Weir in 2003"));
  EXPECT_TRUE(std::isnan(estimate("abundance", "2003")));
  EXPECT_NEAR(estimate("abundance(Gorge)", "2003"), 1500, 200);
  EXPECT_THAT(succeed("assess --data c.csv").out, HasSubstr("- sites: "));
  EXPECT_NEAR(estimate("abundance(Weir)", "2003"),
              std::sqrt(estimate("abundance(Weir)", "2002") * estimate("abundance(Weir)", "2004")),
              10);
  EXPECT_GT(estimate("abundance(Weir)", "2003", "se"),
            1.5 * estimate("abundance(Gorge)", "2003", "se"));
  EXPECT_EQ(where(read_rows("out/abundance.csv"), {{"year", "2003"}, {"site", "Weir"}})
                .at(0)
                .at("present"),
            "NA");
}

TEST_F(RobustRecords, AssessCountsTheFishOfUnevenReaches) {
  write("c.csv", TwoReaches{.capture = {0.35, 0.07}}.records());
  EXPECT_THAT(succeed("assess --data c.csv").out, HasSubstr("would miss the effects of sites"));
  EXPECT_NEAR(mean_abundance(), 3000, 150);
  EXPECT_NEAR(mean_abundance("abundance(Weir)"), 1500, 150);
  EXPECT_FALSE(where(read_rows("out/models.csv"), {{"model", "cjs"}}).empty());
  // One sample a year is a fifth too low, and the user who asks for it is told.
  EXPECT_THAT(succeed("assess --data c.csv --survival-by constant").out, HasSubstr("- design: "));
  EXPECT_LT(mean_abundance(), 2500);
}

TEST_F(RobustRecords, AssessCountsTheFishThatAreAway) {
  write("c.csv", TwoReaches{.leave = 0.3, .stay_away = 0.6}.records());
  EXPECT_THAT(succeed("assess --data c.csv").out,
              HasSubstr("absence that depends on the season before"));
  EXPECT_NEAR(mean_abundance(), 3000, 200);
  EXPECT_NEAR(mean_abundance("present"), 3000 * 0.4 / 0.7, 100);
}

TEST_F(RobustRecords, AssessKeepsTheIntegratedModelsBiologyAndNoRowTwice) {
  const Outcome outcome =
      succeed("assess --replicates 20 --data " + source_file("data/examples/river.csv"));
  EXPECT_THAT(outcome.out, HasSubstr("Model: robust"));
  EXPECT_NEAR(estimate("linf", ""), 260, 25);
  EXPECT_THAT(read_file("out/biology.toml"), HasSubstr("linf"));
  const std::vector<Row> rows = read_rows("out/estimates.csv");
  EXPECT_EQ(where(rows, {{"quantity", "c_hat"}}).size(), 1U);
  EXPECT_EQ(where(rows, {{"quantity", "abundance"}}).size(), 6U);
}

TEST_F(RobustRecords, AssessSplitsAYearThatIsNotClosed) {
  write("c.csv", TwoReaches{.years = 5, .capture = {0.4, 0.25}, .turns_over = true}.records());
  EXPECT_THAT(succeed("assess --data c.csv").out, HasSubstr("split at its longest gap"));
  EXPECT_NEAR(estimate("abundance", "2003"), 3000, 350);
  write("c.csv", TwoReaches{.years = 5}.records());
  EXPECT_THAT(succeed("assess --data c.csv").out, Not(HasSubstr("split")));
}

TEST_F(RobustRecords, AssessTakesOneYearAsClosed) {
  write("c.csv", TwoReaches{.years = 1}.records());
  EXPECT_THAT(succeed("assess --data c.csv").out, HasSubstr("closed captures"));
  EXPECT_NEAR(estimate("abundance", "2001"), 3000, 400);
}

TEST_F(RobustRecords, AssessDoubtsALastYearWithoutSmallFish) {
  std::string text = "tag,date,length\n";
  for (const Row& row : read_rows(source_file("data/examples/trout.csv"))) {
    if (row.at("date") < "2022" || number(row.at("length")) > 150)
      text += fmt::format("{},{},{}\n", row.at("tag"), row.at("date"), row.at("length"));
  }
  write("c.csv", text);
  EXPECT_THAT(succeed("assess --data c.csv --peels 0").out,
              HasSubstr("are 0% of the catch in 2022"));
}

TEST_F(RobustRecords, SimulatedFilesHaveTheFitsRatesAndMoreTripsGiveLessError) {
  write("c.csv", TwoReaches{.years = 4, .capture = {0.3, 0.15}}.records());
  const std::string form = " --model robust --capture ~site --fix move=0 --data ";
  succeed("fit" + form + "c.csv");
  const double fish = estimate("abundance", "2003");
  succeed("simulate --trips 5 --out sim" + form + "c.csv");
  EXPECT_NEAR(truth("abundance", 2003), fish, 10);
  EXPECT_THAT(succeed("fit" + form + "sim/sim_1.dat").out, HasSubstr("20 trips in 4 seasons"));
  EXPECT_NEAR(estimate("capture_probability", "Weir"), 0.15, 0.015);
  EXPECT_NEAR(estimate("abundance", "2003"), fish, 3 * estimate("abundance", "2003", "se"));

  write("plan.toml", "[grid]\ntrips = [2, 6]\n");
  succeed("sweep --replicates 100 --config plan.toml" + form + "c.csv");
  const auto scores =
      where(read_rows("out/scores.csv"), {{"quantity", "abundance"}, {"index", "2003"}});
  ASSERT_EQ(scores.size(), 2U);
  EXPECT_LT(column(scores, "rmse")[1], 0.6 * column(scores, "rmse")[0]);
  for (const double coverage : column(scores, "coverage")) EXPECT_GT(coverage, 0.88);
}

TEST_F(RobustRecords, AMisspeltSiteIsDoubted) {
  write("c.csv", TwoReaches{.years = 2, .fish = 300}.records() + "X1,2002-04-10,Wier\n");
  EXPECT_THAT(run("--model robust --data c.csv").out,
              HasSubstr("the site 'Wier' has only 1 record"));
}

TEST_F(RobustRecords, SitesNamesStayText) {
  std::string text = TwoReaches{.years = 3, .fish = 300}.records();
  for (std::size_t at = 0; (at = text.find("Weir", at)) != std::string::npos;)
    text.replace(at, 4, "=<b>x");
  write("c.csv", text);
  succeed("--model robust --data c.csv");
  EXPECT_THAT(read_file("out/abundance.csv"), HasSubstr(",'=<b>x,"));
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("=&#60;b"));
  EXPECT_THAT(read_file("out/report.html"), Not(HasSubstr("<b>x")));
}

}  // namespace
}  // namespace gpufish::test
