#include <cmath>
#include <iterator>
#include <sstream>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using Words = std::vector<std::string>;

std::vector<Words> words_by_line(const std::string& path) {
  std::vector<Words> lines;
  std::istringstream file(read_file(path));
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    lines.emplace_back(std::istream_iterator<std::string>(words),
                       std::istream_iterator<std::string>());
  }
  return lines;
}

using AdmbFiles = Workspace;

TEST_F(AdmbFiles, HoldTheFitWhereScriptsLookForIt) {
  succeed("--model petersen --admb mr");
  const auto rows = read_rows("out/estimates.csv");
  const auto logs = where(rows, {{"quantity", "log_N"}});
  const std::size_t n = logs.size();
  const auto par = words_by_line("out/mr.par");
  EXPECT_EQ(number(par[0].at(5)), n);
  EXPECT_EQ(number(par[0].at(10)), number(recorded("objective")));
  EXPECT_EQ(number(par[0].at(15)), number(recorded("max_gradient")));
  EXPECT_EQ(par[1], (Words{"#", "log_N:"}));
  EXPECT_NEAR(number(par[2].at(n - 1)), number(logs.back().at("estimate")), 1e-9);

  const auto errors = words_by_line("out/mr.std");
  const auto cor = words_by_line("out/mr.cor");
  ASSERT_EQ(errors.size(), 1 + 2 * n);
  double log_determinant = 0.0;
  for (std::size_t q = 0; q < 2 * n; ++q) {
    EXPECT_EQ(errors[1 + q].at(1), rows[q].at("quantity"));
    EXPECT_NEAR(number(errors[1 + q].at(2)) / number(rows[q].at("estimate")), 1.0, 1e-8);
    EXPECT_NEAR(number(errors[1 + q].at(3)) / number(rows[q].at("se")), 1.0, 1e-8);
    // Years are separate experiments, and N is exp(log_N).
    ASSERT_EQ(cor[2 + q].size(), 5 + q);
    for (std::size_t other = 0; other <= q; ++other)
      EXPECT_EQ(number(cor[2 + q][4 + other]), q % n == other % n ? 1.0 : 0.0);
    if (q < n) log_determinant -= 2.0 * std::log(number(rows[q].at("se")));
  }
  EXPECT_NEAR(number(cor[0].back()), log_determinant, 1e-7);

  const auto rep = words_by_line("out/mr.rep");
  const auto abundance = std::ranges::find(rep, Words{"N"});
  ASSERT_LT(abundance + 3, rep.end());
  EXPECT_EQ(number(abundance[1].at(0)), estimate("N", abundance[3].at(0)));
  expect_refusal("--model petersen --admb ../mr", {"--admb"});
}

TEST_F(AdmbFiles, CorrelationsKeepTheirSigns) {
  succeed("--model growth --admb g");
  const auto expected = read_rows("out/correlation.csv");
  const auto cor = words_by_line("out/g.cor");
  EXPECT_LT(number(expected[1].at("mu[1]")), -0.05);
  EXPECT_NEAR(number(cor[3].at(4)), number(expected[1].at("mu[1]")), 1e-4);
}

TEST_F(AdmbFiles, AFitStartedFromItsParFileIsAlreadyThere) {
  for (const std::string model : {"asmr3 --estimate-mortality", "sca", "growth"}) {
    succeed("--admb m --model " + model);
    const double objective = number(recorded("objective"));
    std::string bare;
    for (const Words& line : words_by_line("out/m.par")) {
      for (const std::string& word : line) bare += line[0] == "#" ? "" : word + "\r\n";
    }
    write("bare.pin", bare);
    write("named.par", read_file("out/m.par"));
    for (const char* file : {" --pin named.par", " --pin bare.pin"}) {
      succeed("--model " + model + file);
      EXPECT_NEAR(number(recorded("objective")), objective, 1e-7) << model;
      EXPECT_LT(number(recorded("evaluations")), 15) << model;
    }
  }
}

TEST_F(AdmbFiles, TheOriginalProgramsParFilesAreKnownByTheirLayouts) {
  const auto block = [](const std::string& heading, const std::string& ours) {
    const std::vector<Row> rows = where(read_rows("out/estimates.csv"), {{"quantity", ours}});
    std::string text = "# " + heading + ":\n";
    for (const Row& row : rows) text += row.at("estimate") + " ";
    return text + "\n";
  };
  const auto restart = [](const std::string& model, const std::string& text) {
    const double objective = number(recorded("objective"));
    const double cold = number(recorded("evaluations"));
    write("original.par", text);
    std::string warnings = succeed("--pin original.par --model " + model).err;
    EXPECT_NEAR(number(recorded("objective")), objective, 1e-6) << model;
    EXPECT_LT(number(recorded("evaluations")), cold / 2) << model;
    return warnings;
  };
  const std::string asmr = "asmr3 --estimate-mortality --likelihood negbin";
  succeed("--model " + asmr);
  EXPECT_THAT(
      restart(asmr, block("M", "mortality") + "# pt:\n0.5\n" + block("lnU", "log_terminal") +
                        "# ah:\n3 3 3 3\n# gh:\n2 2 2 2\n" + block("tau", "dispersion")),
      HasSubstr("'lnU' for log_terminal, 'tau' for dispersion, 'M' for mortality"));

  succeed("--model lsmr");
  std::string text;
  for (const char* name : {"theta", "log_f", "log_tau", "sel1", "init_dev", "rec_dev"})
    text += block(std::string("old_") + name, name);
  // The yearly Linf are not estimated, so any values serve.
  text += block("old_linf_dev", "rec_dev") + block("old_f_dev[1]", "f_dev1");
  EXPECT_THAT(restart("lsmr", text), Not(HasSubstr("usual starts")));
}

TEST_F(RealData, NoScalarHasTheNameThatPbsAdmbGivesToAVectorsValue) {
  succeed("--model sca --admb a --control " + reference_file("data/atka_mackerel/atka.ctl"));
  for (const char* file : {"out/a.std", "out/a.cor"}) {
    EXPECT_THAT(read_file(file), HasSubstr(" F35_spr "));
    EXPECT_THAT(read_file(file), Not(HasSubstr(" F40 ")));
    EXPECT_THAT(read_file(file), HasSubstr(" F50 "));
  }
}

TEST_F(AdmbFiles, FaultyStartsAreNamed) {
  const std::string call = "--model asmr3 --estimate-mortality --pin m.pin";
  write("m.pin", "# mortality:\n0.2\n# linf:\n440\n");
  const std::string warnings = succeed(call).err;
  EXPECT_THAT(warnings, HasSubstr("usual starts: log_terminal"));
  EXPECT_THAT(warnings, HasSubstr("m.pin:4: 'linf' is not estimated"));
  for (const auto& [text, cause] : {std::pair{"# mortality:\n1.5\n", "outside its bounds"},
                                    {"# log_terminal:\n1 2\n", "2 values, expected 13"},
                                    {"1\n2\n", "2 starting values, but 14"},
                                    {"# mortality:\nlow\n", "low"}}) {
    write("m.pin", text);
    expect_refusal(call, {"m.pin:2", cause});
  }
}

}  // namespace
}  // namespace gpufish::test
