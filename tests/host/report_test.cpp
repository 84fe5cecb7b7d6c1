// What the report says and where it draws. browser.sh checks how a browser shows it.
#include <pugixml.hpp>

#include <cmath>
#include <numeric>
#include <sstream>

#include "host/report/axis.hpp"
#include "host/report/chart.hpp"
#include "host/report/markup.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using Report = Workspace;

// Reads a figure as a person would: the first line's values, from the labels of the ticks.
std::vector<double> first_line_of(const std::string& svg) {
  pugi::xml_document figure;
  EXPECT_TRUE(figure.load_string(svg.c_str()));
  const auto ticks = figure.select_nodes("//text[@text-anchor='end']");
  const auto tick = [&](std::size_t i) {
    std::string label = ticks[i].node().text().get();
    std::erase(label, ',');
    return std::pair{ticks[i].node().attribute("y").as_double() - 4, number(label)};
  };
  const auto [low_place, low] = tick(0);
  const auto [high_place, high] = tick(ticks.size() - 1);
  std::istringstream path(
      figure.select_node("//g[@clip-path]/path[@fill='none']").node().attribute("d").value());
  std::vector<double> values;
  char command = 0;
  for (double x = 0.0, y = 0.0; path >> command >> x >> y;)
    values.push_back(low + (high - low) * (y - low_place) / (high_place - low_place));
  return values;
}

TEST_F(Report, DrawsTheEstimatesWhereTheAxisSays) {
  succeed("--model asmr3 --replicates 20");
  const auto adults =
      column(where(read_rows("out/estimates.csv"), {{"quantity", "adults"}}), "estimate");
  const std::string svg = read_file("out/figure_adults.svg");
  const auto drawn = first_line_of(svg);
  ASSERT_EQ(drawn.size(), adults.size());
  for (std::size_t i = 0; i < drawn.size(); ++i) EXPECT_NEAR(drawn[i] / adults[i], 1.0, 0.01);
  const std::string page = read_file("out/report.html");
  EXPECT_THAT(page, HasSubstr(svg));
  EXPECT_THAT(page, HasSubstr("20 of 20 replicates converged"));
  EXPECT_LT(page.find("<h2>Doubtful"), page.find("<svg"));

  succeed("--model asmr3 --no-report");
  EXPECT_FALSE(std::filesystem::exists("out/report.html"));
  EXPECT_FALSE(std::filesystem::exists("out/figure_adults.svg"));
}

TEST_F(Report, DrawsAStocksStatusRecruitsAndAdvice) {
  succeed("--model sca --project 3 --reference-point Bmsy");
  const auto estimates = read_rows("out/estimates.csv");
  const auto of = [&](const char* name) {
    return column(where(estimates, {{"quantity", name}}), "estimate");
  };
  const auto kobe = first_line_of(read_file("out/figure_kobe.svg"));
  ASSERT_EQ(kobe.size(), of("F").size());
  for (std::size_t i = 0; i < kobe.size(); ++i)
    EXPECT_NEAR(kobe[i], of("F")[i] / of("Fmsy")[0], 0.02);

  // The example recruits at age 1, on a Beverton-Holt curve through (B0, R0).
  const auto last = where(read_rows("out/stock_recruit.csv"), {{"year", "2020"}});
  const double parents = of("ssb").rbegin()[1];
  const double h = of("h")[0];
  EXPECT_NEAR(column(last, "ssb").at(0) / parents, 1.0, 1e-9);
  EXPECT_NEAR(column(last, "recruits").at(0) / of("recruits").back(), 1.0, 1e-9);
  EXPECT_NEAR(column(last, "curve").at(0) * (of("B0")[0] * (1 - h) + parents * (5 * h - 1)) /
                  (4 * h * of("R0")[0] * parents),
              1.0, 1e-6);

  // A bar reaches the prediction just when the residual is within 1.96.
  const auto index = where(read_rows("out/residuals.csv"), {{"series", "index"}});
  const double reach = std::log(column(index, "upper")[0] / column(index, "observed")[0]);
  const double gap = std::log(column(index, "observed")[0] / column(index, "predicted")[0]);
  EXPECT_NEAR(1.96 * gap / reach, column(index, "residual")[0], 1e-3);

  const std::string page = read_file("out/report.html");
  for (const char* part : {"<h2>Decision table", "<h2>Parts of the objective", "<td>age_index</td>",
                           "Simulated: Kobe"})
    EXPECT_THAT(page, HasSubstr(part));
}

TEST_F(Report, CountsTheRecordsByMonthAndLength) {
  write(
      "few.csv",
      "tag,date,length\nb,2002-06-03,250\na,2001-05-01,200\nb,2001-05-02,204\n"
      "c,2001-05-02,300\na,2002-07-09,251\nd,2002-07-09,210\nd,2003-07-01,254\nb,2003-07-02,290\n");
  run("--model cjs --data few.csv --survival-by constant --capture-by constant");
  EXPECT_EQ(read_file("out/sampling.csv"),
            "year,month,days,captures,already_marked\n2001,5,2,3,0\n2002,6,1,1,1\n2002,7,1,2,"
            "1\n2003,7,2,2,2\n");
  EXPECT_THAT(read_file("out/length_frequencies.csv"), HasSubstr("\n200,205,2,0\n"));
  EXPECT_THAT(read_file("out/length_frequencies.csv"), HasSubstr("\n250,255,0,3\n"));
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("Effort by month"));
}

TEST_F(Report, CountsTheRecordsByGear) {
  write(
      "few.csv",
      "tag,date,length,gear\nb,2002-06-03,250,=net\na,2001-05-01,200,trap\nb,2001-05-02,204,trap\n"
      "c,2001-05-02,300,=net\na,2002-07-09,251,\nd,2002-07-09,210,trap\nd,2003-07-01,254,trap\n");
  run("--model cjs --data few.csv --survival-by constant --capture-by constant");
  EXPECT_EQ(
      read_file("out/sampling_by_gear.csv"),
      "gear,year,month,days,captures,already_marked\nunknown,2002,7,1,1,1\n'=net,2001,5,1,1,0\n"
      "'=net,2002,6,1,1,1\ntrap,2001,5,2,2,0\ntrap,2002,7,1,1,0\ntrap,2003,7,1,1,1\n");
  EXPECT_THAT(read_file("out/figure_records_effort_by_gear.svg"), HasSubstr(">trap<"));
}

double total_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end());
}

TEST_F(Report, AsmrsTagCohortsAddUpToItsPooledRecaptures) {
  succeed("profile --model asmr3 --parameter mortality --points 2");
  const auto cohorts = read_rows("out/tag_cohorts.csv");
  const auto pooled = where(read_rows("out/residuals.csv"), {{"series", "recaptures"}});
  for (const char* year : {"1990", "2009"}) {
    for (const char* field : {"observed", "predicted"}) {
      EXPECT_NEAR(total_of(column(where(cohorts, {{"year", year}}), field)),
                  total_of(column(where(pooled, {{"year", year}}), field)), 1e-6);
    }
  }
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("Recaptures, by year of tagging"));
}

TEST_F(Report, LsmrsFirstTagsSurviveGrowAndAreCaughtAtTheFittedRates) {
  succeed("simulate --simulator length --years 8 --out fish");
  run("--model lsmr --data fish/captures.csv");
  const auto estimates = read_rows("out/estimates.csv");
  const auto of = [&](const char* name) {
    return column(where(estimates, {{"quantity", name}}), "estimate");
  };
  const auto residuals = read_rows("out/residuals.csv");
  const auto caught =
      column(where(residuals, {{"series", "unmarked"}, {"year", "1989"}}), "observed");
  const auto moves = where(read_rows("out/size_transitions.csv"), {{"year", "1989"}});
  const auto [from, to, share] =
      std::tuple(column(moves, "from_cm"), column(moves, "to_cm"), column(moves, "share"));
  const auto [m, selectivity, f] = std::tuple(of("m"), of("selectivity1"), of("f1"));
  double expected = 0.0;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    // Classes are 1 cm wide from 5 cm, and fish are tagged from 15 cm.
    const auto j = static_cast<std::size_t>(from[i] - 5);
    const auto k = static_cast<std::size_t>(to[i] - 5);
    if (from[i] > 15)
      expected += caught[j] * std::exp(-m[j]) * share[i] * (1 - std::exp(-f[1] * selectivity[k]));
  }
  const auto cohorts = read_rows("out/tag_cohorts.csv");
  EXPECT_NEAR(column(where(cohorts, {{"year", "1990"}}), "predicted").at(0) / expected, 1.0, 1e-3);
  EXPECT_EQ(total_of(column(cohorts, "observed")),
            total_of(column(where(residuals, {{"series", "recaptures"}}), "observed")));
  for (const char* title : {"Size transitions", "Captures by year", "by year of tagging"})
    EXPECT_THAT(read_file("out/report.html"), HasSubstr(title));
}

TEST_F(Report, TheGrowthCurveIsFabenss) {
  for (const std::string curves : {"one", "yearly"}) {
    succeed("--model growth --curves " + curves);
    const auto curve = read_rows("out/growth_curve.csv");
    const std::string year = curves == "one" ? "" : "2008";
    EXPECT_NEAR(column(curve, "growth_mm").back(),
                (estimate("linf", year) - column(curve, "length_mm").back()) *
                    (1 - std::exp(-estimate("k", year))),
                1e-7);
    EXPECT_THAT(read_file("out/figure_increments.svg"), HasSubstr("Length at release (mm)"));
  }
}

TEST_F(Report, DrawsEachYearsMeanAge) {
  succeed("--model sablefish");
  const auto rows = where(read_rows("out/residuals.csv"), {{"series", "age_survey_f"}});
  const auto first =
      where(rows, {{"year", std::to_string(static_cast<int>(column(rows, "year").at(0)))}});
  const auto [ages, shares] = std::pair(column(first, "age"), column(first, "predicted"));
  EXPECT_NEAR(first_line_of(read_file("out/figure_fit_age_survey_f_mean.svg")).at(0),
              std::inner_product(ages.begin(), ages.end(), shares.begin(), 0.0) / total_of(shares),
              0.02);
}

TEST_F(Report, ASweepPrintsItsPowerAndSaysThatItIsSimulated) {
  succeed(
      "sweep --model asmr3 --replicates 8 --years 10 --recruit-change 0.1 --recruit-change-year "
      "1993");
  const std::string page = read_file("out/report.html");
  EXPECT_LT(page.find("no real stock"), page.find("<h2>"));
  EXPECT_THAT(page, HasSubstr("1 recruits[1993]  100.0%"));
}

TEST_F(Report, LsmrTakesSizeThresholdsAndDrawsInCentimetres) {
  succeed("--model lsmr --size-thresholds 149,150,10,300");
  const auto estimates = read_rows("out/estimates.csv");
  const auto of = [&](const char* name) {
    return column(where(estimates, {{"quantity", name}}), "estimate");
  };
  EXPECT_EQ(of("N149"), of("N150"));
  EXPECT_EQ(of("N10"), of("N_all"));
  EXPECT_LT(of("N300").at(0), of("N220").at(0));
  EXPECT_THAT(read_file("out/figure_m.svg"), HasSubstr("Length (cm)"));
  expect_refusal("--model lsmr --size-thresholds 3000", {"past the last class"});
}

TEST_F(Report, OnlyTheBuiltInDataAreCalledSimulated) {
  succeed("--model sca");
  const std::string page = read_file("out/report.html");
  EXPECT_LT(page.find("no real stock"), page.find("<h2>"));
  succeed("--model sca --control " GPUFISH_SOURCE_DIR "/data/examples/sca.ctl");
  EXPECT_THAT(read_file("out/report.html"), Not(HasSubstr("Simulated: ")));
}

TEST_F(Report, AFailureIsSaidFirstAndOnEveryFigure) {
  EXPECT_EQ(
      run("mcmc --model asmr3 --chains 4 --iterations 6 --sampler metropolis --thin 1 --warmup 0")
          .status,
      2);
  const std::string page = read_file("out/report.html");
  EXPECT_LT(page.find("<h2>Not converged"), page.find("R-hat"));
  EXPECT_THAT(page, Not(HasSubstr("<h2>Converged")));
  EXPECT_THAT(read_file("out/figure_adults.svg"), HasSubstr("NOT CONVERGED"));
}

TEST_F(Report, UsersNamesStayText) {
  write("s.toml", "[scenarios.'=<script>\"a,b\"&']\nyear = [1995]\n");
  succeed("scenarios --model asmr3 --config s.toml");
  EXPECT_THAT(read_file("out/report.html"), Not(HasSubstr("<script")));
  pugi::xml_document figure;
  ASSERT_TRUE(figure.load_file("out/figure_scenarios.svg"));
  EXPECT_TRUE(figure.select_node("//text[starts-with(., '=<script>\"a,b\"&')]"));
  EXPECT_EQ(report::escaped("caf\xc3\xa9 \xe9\x01"), "caf\xc3\xa9 \uFFFD\uFFFD");
  EXPECT_EQ(report::shortened("\u00e9\u00e9\u00e9\u00e9", 3), "\u00e9\u00e9\u2026");
}

TEST(Figures, AxesCoverAnyRangeWithAFewDistinctTicks) {
  for (const double size : {0.0, 1e-310, 1e-9, 0.3, 2009.0, 3e6, 1e40, 1e308}) {
    for (const double share : {-1.0, 0.0, 0.5, 0.9999, 1.0}) {
      const report::Axis axis = report::number_axis(share * size, size, false);
      ASSERT_THAT(axis.ticks.size(), ::testing::AllOf(::testing::Ge(2), ::testing::Le(8))) << size;
      EXPECT_NE(axis.ticks[0].label, axis.ticks[1].label) << size << ' ' << share;
      EXPECT_LE(axis.place(std::min(size, 1e300)), 1.0);
    }
  }
}

TEST(Figures, MissingAndInfiniteValuesNeverReachTheDrawing) {
  report::Chart chart;
  for (const auto mark : {report::Mark::kLine, report::Mark::kDots, report::Mark::kBubbles}) {
    chart.series = {{"", mark, {{1, 2, 0, kInfinity, -kInfinity}, {2}, {3, kInfinity}, {4, 1}}}};
    const std::string svg = report::svg_of(chart, "a");
    EXPECT_THAT(svg, Not(has_pattern("nan|inf|[0-9]{6}[ .]")));
  }
}

}  // namespace
}  // namespace gpufish::test
