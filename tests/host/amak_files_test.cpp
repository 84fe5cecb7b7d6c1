// AMAK's editions, layouts and result files, on simulated stocks.
#include <fmt/ranges.h>

#include <regex>

#include "host/families/sca/problem.hpp"
#include "host/maths/statistics.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class AmakFiles : public Workspace {
 protected:
  AmakFiles() { restore(); }

  static void restore() {
    for (const std::string name : {"long.ctl", "long.dat"})
      write(name, read_file(case_file("amak-long/" + name)));
    for (const char* name : {"sca.ctl", "sca.dat"}) write(name, example_file(name).text);
  }
  static void edit(const std::string& name, const std::string& from, const std::string& to) {
    const std::string text = read_file(name);
    const std::string changed =
        std::regex_replace(text, std::regex(from), to, std::regex_constants::format_first_only);
    EXPECT_NE(changed, text) << from;
    write(name, changed);
  }
  static void expect_refused(const std::string& name, const std::string& from,
                             const std::string& to, const std::vector<std::string>& parts) {
    edit(name, from, to);
    expect_refusal("--model sca --control " + name.substr(0, name.size() - 3) + "ctl", parts);
    restore();
  }
  static Problem problem(const std::string& controls) {
    return load_problem("model=sca", {{"control", controls}});
  }
  // The rows of a block of AMAK's report.
  static std::vector<std::vector<double>> block(const std::string& file, const std::string& name) {
    const std::string text = read_file("out/" + file);
    std::istringstream lines(text.substr(text.find("$" + name + "\n") + name.size() + 2));
    std::vector<std::vector<double>> rows;
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      std::istringstream cells(line);
      rows.emplace_back();
      for (std::string cell; cells >> cell;) rows.back().push_back(number(cell));
    }
    return rows;
  }

  const std::string long_ = " --model sca --edition 2024 --control long.ctl";
};

TEST_F(AmakFiles, AnEditionThatWasNotNamedIsPrintedAndDoubted) {
  succeed("--model sca --control sca.ctl --edition 2020");
  const double other = estimate("ssb", "2020");
  EXPECT_THAT(read_file("out/run.json"), Not(HasSubstr("several editions")));
  const std::string printed = succeed("--model sca --control sca.ctl").out;
  EXPECT_THAT(printed, HasSubstr("AMAK edition 2022 (assumed"));
  EXPECT_THAT(printed, HasSubstr(fmt::format("edition 2020 gives {:.0f} (", other)));
  EXPECT_EQ(recorded("verdict"), "\"doubtful\"");
  EXPECT_THAT(succeed("simulate --model sca --control long.ctl").out, HasSubstr("edition 2024"));
  expect_refusal("--model sca --control sca.ctl --edition 2021", {"contradicts", "short layout"});
  expect_refusal("--model sca --control long.ctl --edition 2019", {"contradicts", "long layout"});
  expect_refused("sca.ctl", "1997 2018", "1988 2018", {"sca.ctl:11", "--edition 2020"});
}

TEST_F(AmakFiles, EveryOptionHasExactDerivatives) {
  edit("long.ctl", "0.25\n-1", "0.25\n1");
  for (const char* curve : {"3", "4", "1"}) {
    edit("long.ctl", ". +# stock-recruit", std::string(curve) + " # stock-recruit");
    const Problem model = problem("long.ctl");
    expect_exact_derivatives(model, scattered_point(model, 1));
  }
}

TEST_F(AmakFiles, EveryOptionWorksInEveryStudy) {
  succeed("--replicates 40" + long_);
  const std::vector<double> objectives = column(read_rows("out/replicates.csv"), "objective");
  EXPECT_EQ(recorded("replicates_converged"), "40");
  succeed("simulate --replicates 2 --out sim" + long_);
  succeed("--data sim/sim_2.dat" + long_);
  EXPECT_NEAR(number(recorded("objective")), objectives.at(1), 1e-5);
  succeed("retro --peels 11" + long_);
  succeed("profile --parameter log_kappa --points 5" + long_);
  succeed("sweep --replicates 4" + long_);
  EXPECT_NE(run("mcmc --chains 4 --iterations 20 --warmup 20 --project 2" + long_).status, 1);
}

TEST_F(AmakFiles, SimulatedLengthsAreMultinomial) {
  constexpr int kDraws = 3000;
  std::vector<std::string> warnings;
  const sca::Data data = sca::read_data(text_file("long.dat", read_file("long.dat")), warnings);
  const Problem model = problem("long.ctl");
  const std::vector<double> truth = scattered_point(model, 2);
  write("residuals.csv", model.residuals(truth).csv());
  const double share =
      column(where(read_rows("residuals.csv"), {{"series", "length_index"}, {"year", "2017"}}),
             "predicted")[4];
  const auto batch = model.kernels->make_batch({}, model.draws(Resample::kParametric, truth));
  std::vector<double> drawn;
  for (std::uint32_t r = 0; r < kDraws; ++r) {
    batch->draw(std::vector{0}, std::vector{r});
    drawn.push_back(sca::with_values(data, batch->data(0)).fleets[2].lengths[1].shares[4]);
  }
  const double variance = share * (1.0 - share) / 100.0;
  EXPECT_NEAR(mean_of(drawn), share, 4.0 * std::sqrt(variance / kDraws));
  EXPECT_NEAR(variance_of(drawn) / variance, 1.0, 0.1);
}

TEST_F(AmakFiles, AFaultyFileGetsItsLineFieldAndCause) {
  expect_refused("long.ctl", "1 2 5 ", "1 2 ", {"long.ctl:9", "down-weighting", "expected 3"});
  expect_refused("long.ctl", "1 2 5 ", "1 -2 5 ", {"long.ctl:9", "factor above 0"});
  expect_refused("long.ctl", "0.7 0.2 -1", "1 0.2 -1", {"long.ctl:10", "steepness"});
  expect_refused("long.ctl", "0.3 0.25", "0.3", {"long.ctl:21", "values of M"});
  expect_refused("long.ctl", "\n2010", "\n1996", {"long.ctl:24", "steps in M"});
  expect_refused("long.ctl", "2.5 1.5 6", "2.5 0 6", {"long.ctl:46", "trawl's p2", "above 0"});
  expect_refused("long.ctl", "1.5 2\n", "1.5 9\n", {"long.ctl:54", "survey's a50"});
  expect_refused("long.ctl", "1.5 4[^]*", "1.5", {"long.ctl:50", "too short", "longline's a50"});
  expect_refused("long.ctl", "2 +# survey.*\n1\n0\n1.5 2", "4", {"long.ctl:51", "spline"});
  expect_refused("long.ctl", "2 +# survey.*\n1\n0\n1.5 2", "3 8 1 0 1 1 1",
                 {"long.ctl:51", "double logistic"});
  expect_refused("long.ctl", "60( .*\n.*\n)20", "600$01200", {"long.ctl:16", "one unit"});
  expect_refused("sca.ctl", "6 -1 0.7", "6 1 0.7", {"sca.ctl:", "which it borrows"});
  expect_refused("long.dat", "14 19 24", "14 24 19", {"long.dat:8", "bins must rise"});
  expect_refused("long.dat", "(# Length compositions\n)\\S+ ", "$1",
                 {"long.dat:", "longline's lengths in 2016", "expected 12"});
}

TEST_F(AmakFiles, AFileCutAtAnyLineIsRefusedWithAPlace) {
  for (const std::string name : {"long.ctl", "long.dat"}) {
    const std::string text = read_file(name);
    for (auto end = text.find('\n'); end + 1 < text.size(); end = text.find('\n', end + 1)) {
      write(name, text.substr(0, end));
      expect_refusal("--model sca --control long.ctl", {name + ":"});
    }
    restore();
  }
}

TEST_F(AmakFiles, ARelativesLayoutIsNamed) {
  expect_refused("sca.ctl", "(example .*\n)", "$1 2\nNorth%South\n", {"sca.ctl:4", "JJM"});
  expect_refused("sca.dat", "# The population's weights\n.*\n.*\n.*\n", "", {"sca.dat:", "JJM"});
  expect_refused("long.dat", "12\n14 19 .*\n", "", {"long.dat:", "older AMAK"});
  expect_refused("sca.ctl", "60 0.1 -1.*\n.*\n.*\n.*\n(.*\n).*\n.*\n", "$1", {"older AMAK"});
}

TEST_F(AmakFiles, WhatAmakTreatsOddlyIsWarnedOf) {
  edit("long.ctl", "\n2 4\n", "\n0 4\n");
  edit("long.dat", "64 69", "64 74");
  const std::string warnings = succeed(long_).err;
  EXPECT_THAT(warnings, HasSubstr("long.ctl:19: the age classes of M must rise"));
  EXPECT_THAT(warnings, HasSubstr("long.dat:8: the length bins are unevenly spaced"));
  EXPECT_THAT(read_file("out/estimates.csv"), Not(HasSubstr("M_offset")));

  edit("sca.ctl", "7 1 0.7 0.3\n0\n1 1 1 1", "8 -1 0.7 0.3\n0\n0 0.5 0.5 1");
  EXPECT_THAT(succeed("--model sca --control sca.ctl").err, HasSubstr("longline's selectivity is"));
  EXPECT_NEAR(estimate("selectivity_fishery2", "2"), 0.5 / 0.75, 1e-6);
}

TEST_F(AmakFiles, NamesFromWindowsAreFollowed) {
  std::filesystem::create_directory("data");
  std::filesystem::rename("sca.dat", "data/stock.dat");
  edit("sca.ctl", "\nsca.dat", "\n.\\Data\\STOCK.dat");
  const std::string said = succeed("--model sca --control sca.ctl").out;
  // The file systems of Windows and of most Macs ignore case themselves.
  if (std::filesystem::exists("data/STOCK.dat")) return;
  EXPECT_THAT(said, HasSubstr("data/stock.dat"));
  write("data/Stock.DAT", "");
  expect_refusal("--model sca --control sca.ctl", {"sca.ctl:2", "Stock.DAT", "stock.dat"});
}

TEST_F(AmakFiles, TheRunFilesOfGrowthAndSablefishNameTheirData) {
  for (const char* name : {"growth.dat", "sablefish.dat", "sablefish.ctl"})
    write(name, example_file(name).text);
  write("growth.run", "# data\r\nGrowth.DAT\r\n");
  write("sablefish.run", "sablefish.dat # data\nsablefish.ctl\n");
  for (const std::string model : {"growth", "sablefish"}) {
    succeed("--model " + model);
    const std::string expected = read_file("out/estimates.csv");
    succeed(fmt::format("--model {0} --data {0}.run", model));
    EXPECT_EQ(read_file("out/estimates.csv"), expected);
  }
}

TEST_F(AmakFiles, TheReportForRAgreesWithTheEstimatesAndTheData) {
  succeed("--admb amak --project 5 --future-recruits curve" + long_);
  const auto ssb = block("amak.rep", "SSB");
  EXPECT_EQ(ssb.front()[0], 1996 - 8 - 1 - 1);
  const std::vector<double>& last = ssb[ssb.size() - 2];
  EXPECT_NEAR(last[2], estimate("ssb", "2020", "se"), 1e-6);
  EXPECT_NEAR(std::log(last[4] / last[1]),
              2 * std::sqrt(std::log1p(std::pow(last[2] / last[1], 2))), 1e-8);
  EXPECT_NEAR(ssb.back()[1], estimate("projected_ssb5", "2021"), 1e-6);
  EXPECT_NEAR(block("amak.rep", "Catch_fut_2")[4][1], estimate("projected_catch2", "2025"), 1e-6);
  EXPECT_EQ(block("amak.rep", "phat_len_fsh_2").size(), 5U);
  EXPECT_EQ(block("amak.rep", "sel_ind_2")[0].size(), 10U);
  const std::vector<double> parts = block("amak.rep", "Like_Comp")[0];
  EXPECT_NEAR(parts.at(6), estimate("length_index", ""), 1e-7);
  EXPECT_NEAR(parts.at(12), estimate("r0_link", ""), 1e-7);
  EXPECT_NEAR(parts.at(13), number(recorded("objective")), 1e-6);

  succeed("--model sca --admb stock");
  const auto survey = block("For_R.rep", "Obs_Survey_1");
  ASSERT_EQ(survey.size(), 25U);
  for (const Row& row :
       where(read_rows("out/residuals.csv"), {{"series", "index"}, {"fleet", "survey"}}))
    EXPECT_NEAR(survey.at(std::stoi(row.at("year")) - 1996)[5], number(row.at("residual")), 1e-8);
}

TEST_F(AmakFiles, TheReportForRHasTheWeightsOfTheData) {
  const auto weight = [](const char* series, const char* column, int fleet = 0) {
    const std::vector<Row> rows = where(read_rows("out/data_weights.csv"), {{"series", series}});
    return number(rows.at(fleet).at(column));
  };
  succeed("--admb amak" + long_);
  EXPECT_NEAR(block("amak.rep", "Francis_wt_fsh_len_2")[0][0],
              weight("length_fishery", "francis_weight"), 1e-6);
  EXPECT_EQ(block("amak.rep", "EffN_Length_Fsh_2").size(), 5U);

  succeed("--model sca --admb stock");
  EXPECT_NEAR(block("For_R.rep", "sdnr_ind_1")[0][0], weight("index", "sdnr"), 1e-7);
  EXPECT_NEAR(block("For_R.rep", "Francis_wt_ind_age_1")[0][0],
              weight("age_index", "francis_weight"), 1e-6);
  // The survey aged 80 fish a year, from age 1.
  const std::vector<double> seen = block("For_R.rep", "pobs_ind_1")[0];
  const std::vector<double> share = block("For_R.rep", "phat_ind_1")[0];
  const auto ages = static_cast<double>(seen.size() - 1);
  const double total = std::accumulate(share.begin() + 1, share.end(), 0.0);
  std::array<double, 5> sums{};
  for (std::size_t a = 1; a < seen.size(); ++a) {
    const auto age = static_cast<double>(a);
    const double residual = (seen[a] - share[a]) / std::sqrt(share[a] * (1 - share[a]));
    const std::array terms{age * seen[a], age * age * seen[a], age * share[a] / total,
                           residual / ages, residual * residual / ages};
    std::ranges::transform(sums, terms, sums.begin(), std::plus());
  }
  const double sd = std::sqrt(sums[1] - sums[0] * sums[0]);
  const double margin = 2 * sd / std::sqrt(80.0);
  const std::vector expected{
      seen[0],          1 / sums[4],     std::pow(sd / (sums[0] - sums[2]), 2),
      sums[0],          sums[2],         sd,
      sums[0] - margin, sums[0] + margin};
  const std::vector<double> found = block("For_R.rep", "EffN_Survey_1")[0];
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    EXPECT_NEAR(found[i] / expected[i], 1.0, 1e-5) << i;
  EXPECT_NEAR(block("For_R.rep", "sdnr_age_ind_1")[0][1],
              std::sqrt(80.0 * (sums[4] - sums[3] * sums[3])), 1e-6);
}

TEST_F(AmakFiles, AmaksOwnParFileGivesTheStarts) {
  succeed(long_);
  const std::vector<Row> fitted = read_rows("out/estimates.csv");
  const double cold = number(recorded("evaluations"));
  const auto values = [&](const std::string& name) {
    return column(where(fitted, {{"quantity", name}}), "estimate");
  };
  std::string text = "# Number of parameters = 99\n# repl_F:\n0.1\n# sel_p2_ind[1]:\n# fmort:\n";
  for (const char* fishery : {"f1", "f2"})
    text += fmt::format("{}\n", fmt::join(values(fishery), " "));
  for (const auto& [amak, ours] : Row{{"Mest", "M"},
                                      {"M_rw", "M_step"},
                                      {"log_Linf", "log_Linf"},
                                      {"log_sdage", "log_cvL"},
                                      {"steepness", "h"},
                                      {"mean_log_rec", "mu"},
                                      {"log_Rzero", "log_R0"},
                                      {"rec_dev", "eps"},
                                      {"log_rw_q_ind[2]", "q_step2"},
                                      {"logsel_p1_fsh[1]", "log_p1_fishery1"},
                                      {"logsel_p2_fsh[1]", "log_p2_fishery1"},
                                      {"logsel_p3_fsh[1]", "log_p3_fishery1"},
                                      {"logsel_slope_fsh[2]", "log_slope_fishery2"},
                                      {"sel50_fsh[2]", "a50_fishery2"},
                                      {"logsel_slope_ind[1]", "log_slope_index1"},
                                      {"sel50_ind[1]", "a50_index1"}})
    text += fmt::format("# {}:\n{}\n", amak, fmt::join(values(ours), " "));
  for (const char* index : {"1", "2"}) {
    text += fmt::format("# log_q_ind[{0}]:\n{1}\n# log_q_power_ind[{0}]:\n{2}\n", index,
                        estimate("log_q", index), estimate("log_power", index));
  }
  write("amak.par", text);
  EXPECT_THAT(succeed("--pin amak.par" + long_).err, Not(HasSubstr("usual starts")));
  EXPECT_LT(number(recorded("evaluations")), cold / 4);
  edit("amak.par", "(rec_dev:\n)\\S+", "$1");
  expect_refusal("--pin amak.par" + long_, {"amak.par:", "rec_dev has 32 values", "--edition"});
}

}  // namespace
}  // namespace gpufish::test
