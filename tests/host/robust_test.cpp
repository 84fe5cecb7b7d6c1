// The robust design's likelihood and estimates, against MARK, closed forms and a separate
// calculation.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <random>
#include <sstream>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Robust : public Workspace {
 protected:
  static double misfit() { return 2.0 * number(recorded("objective")); }
};

TEST_F(Robust, TwoTripsGiveLincolnAndPetersensEstimate) {
  write("h.inp", "11 20; 10 80; 01 60;\n");
  succeed("--model robust --data h.inp --intervals 0");
  EXPECT_NEAR(estimate("abundance", "1"), 100.0 * 80 / 20, 1e-4);
  EXPECT_NEAR(estimate("capture_probability", "1"), 20.0 / 80, 1e-7);
  const double variance = 100.0 * 80 * 80 * 60 / std::pow(20, 3);
  EXPECT_NEAR(estimate("abundance", "1", "se"), std::sqrt(variance), 1e-3);
  const double factor = std::exp(1.959964 * std::sqrt(std::log1p(variance / (240.0 * 240))));
  EXPECT_NEAR(estimate("abundance", "1", "lower"), 160 + 240 / factor, 1e-2);
  EXPECT_NEAR(estimate("abundance", "1", "upper"), 160 + 240 * factor, 1e-2);
}

TEST_F(Robust, TwoPassesOfRemovalGiveSeberAndLeCrensEstimate) {
  write("h.inp", "10 -100; 01 -40;\n");
  succeed("--model robust --data h.inp --intervals 0 --capture '~ 1'");
  EXPECT_NEAR(estimate("abundance", "1"), 100.0 * 100 / 60, 1e-4);
}

TEST_F(Robust, OneSiteAndOneTripIsCormackJollySeber) {
  for (const std::string& data :
       {source_file("data/examples/cjs.inp"),
        source_file("data/examples/trout.csv --min-length 0 --year-start 1")}) {
    succeed("--model cjs --survival-by constant --capture-by year --data " + data);
    const std::vector<Row> theirs = read_rows("out/estimates.csv");
    const double objective = misfit();
    succeed("--model robust --capture '~ time' --data " + data);
    EXPECT_NEAR(misfit(), objective, 1e-6);
    int compared = 0;
    for (const Row& row : theirs) {
      if (row.at("quantity") != "survival" && row.at("quantity") != "abundance") continue;
      for (const char* field : {"estimate", "se"})
        EXPECT_NEAR(estimate(row.at("quantity"), row.at("index"), field) / number(row.at(field)),
                    1.0, 1e-4);
      ++compared;
    }
    EXPECT_GE(compared, 5);
  }
}

// Four seasons of two trips at two sites, with uneven intervals, removals and recoveries.
struct ForwardCase {
  static constexpr std::array kYears{0.5, 2.0, 1.0, 1.5};
  struct Fish {
    std::string history = std::string(16, '0');
    bool removed = false;
  };
  // By site, but for the two that are by whether the fish was away or was caught before.
  std::array<double, 2> survival{0.8, 0.6};
  std::array<double, 2> move{0.3, 0.15};
  std::array<double, 2> away{0.2, 0.5};
  std::array<double, 2> capture{0.3, 0.45};
  double report = 0.25;

  Fish drawn(std::mt19937& random) const {
    const auto happens = [&](double chance) { return std::bernoulli_distribution(chance)(random); };
    Fish fish;
    int site = happens(0.5) ? 1 : 0;
    bool is_away = false;
    for (std::size_t t = random() % 3; t < 4; ++t) {
      for (std::size_t j = 0; j < 2 && !is_away && !fish.removed; ++j) {
        if (!happens(capture[j == 1 && fish.history[4 * t] != '0' ? 1 : 0])) continue;
        fish.history[4 * t + 2 * j] = "AB"[site];
        fish.removed = happens(0.05);
      }
      if (fish.removed) break;
      if (!happens(std::pow(survival[site], kYears[t]))) {
        if (fish.history != Fish().history && happens(report)) fish.history[4 * t + 3] = '1';
        break;
      }
      if (happens(move[site])) site = 1 - site;
      is_away = happens(away[is_away ? 1 : 0]);
    }
    return fish;
  }

  // Of a season's codes, for a fish that is present at a site.
  double emission(const Fish& fish, std::size_t t, int site) const {
    double chance = 1.0;
    for (std::size_t at = 4 * t; at < 4 * t + 4; at += 2) {
      if (fish.removed && at > fish.history.find_last_of("AB")) break;
      const double p = capture[at > 4 * t && fish.history[4 * t] != '0' ? 1 : 0];
      chance *= fish.history[at] == '0' ? 1.0 - p : (fish.history[at] == "AB"[site] ? p : 0.0);
    }
    return chance;
  }

  // The forward algorithm, whose states are the site plus twice whether the fish is away.
  double likelihood(const Fish& fish) const {
    std::size_t t = fish.history.find_first_of("AB") / 4;
    const double detection = 1.0 - std::pow(1.0 - capture[0], 2);
    std::array alive{emission(fish, t, 0) / detection, emission(fish, t, 1) / detection, 0.0, 0.0};
    double dead = 0.0;
    while (t < 4 && !(fish.removed && t == fish.history.find_last_of("AB") / 4)) {
      std::array<double, 4> next{};
      double died = 0.0;
      for (int from = 0; from < 4; ++from) {
        const double lives = std::pow(survival[from % 2], kYears[t]);
        died += alive[from] * (1.0 - lives);
        for (int to = 0; to < 4; ++to) {
          next[to] += alive[from] * lives *
                      (to % 2 == from % 2 ? 1.0 - move[from % 2] : move[from % 2]) *
                      (to >= 2 ? away[from / 2] : 1.0 - away[from / 2]);
        }
      }
      if (fish.history[4 * t + 3] == '1') return died * report;
      dead += died * (1.0 - report);
      alive = next;
      if (++t == 4) break;
      for (const int site : {0, 1}) alive[site] *= emission(fish, t, site);
      if (fish.history[4 * t] != '0' || fish.history[4 * t + 2] != '0')
        alive[2] = alive[3] = dead = 0.0;
    }
    return alive[0] + alive[1] + alive[2] + alive[3] + dead;
  }
};

TEST_F(Robust, AgreesWithTheForwardAlgorithmOnEveryKindOfEvent) {
  std::mt19937 random(5);  // NOLINT(cert-msc51-cpp): a test must repeat
  std::vector<ForwardCase::Fish> all;
  std::string text;
  while (all.size() < 4000) {
    const ForwardCase::Fish fish = ForwardCase().drawn(random);
    if (fish.history == ForwardCase::Fish().history) continue;
    all.push_back(fish);
    text += fish.history + (fish.removed ? " -1;\n" : " 1;\n");
  }
  write("h.inp", text);
  const std::string job =
      "--model robust --data h.inp --live-dead --intervals 0,0.5,0,2,0,1,0,1.5 --survival ~site "
      "--capture ~caught_before --away ~was_away";
  succeed(job);
  const ForwardCase fit{
      {estimate("survival", "A"), estimate("survival", "B")},
      {estimate("move", "A>B"), estimate("move", "B>A")},
      {estimate("leave", ""), estimate("stay_away", "")},
      {estimate("capture_probability", ""), estimate("recapture_probability", "")},
      estimate("report", "")};
  double expected = 0.0;
  double at_truth = 0.0;
  double caught = 0.0;
  for (const ForwardCase::Fish& fish : all) {
    expected -= 2.0 * std::log(fit.likelihood(fish));
    at_truth -= 2.0 * std::log(ForwardCase().likelihood(fish));
    caught += fish.history.substr(8, 4).find('B') != std::string::npos ? 1.0 : 0.0;
  }
  EXPECT_NEAR(misfit(), expected, 1e-5);
  EXPECT_LT(expected, at_truth);
  const double present = caught / (1.0 - std::pow(1.0 - fit.capture[0], 2));
  EXPECT_NEAR(estimate("present(B)", "3"), present, 1e-4);
  EXPECT_NEAR(estimate("abundance(B)", "3"), present * (1.0 + fit.away[0] / (1.0 - fit.away[1])),
              1e-3);

  // Replicates draw from that likelihood too.
  const double se = estimate("survival", "A", "se");
  succeed(job + " --replicates 300");
  EXPECT_NEAR(estimate("survival", "A", "mean"), fit.survival[0], 0.3 * se);
  EXPECT_NEAR(estimate("survival", "A", "spread") / se, 1.0, 0.15);
  EXPECT_NEAR(estimate("c_hat", ""), 1.0, 0.5);
}

// What 1,000 releases are expected to give with survival 0.8 and capture 0.5.
const char* const kExpectedHistories =
    "111 160; 110 240; 101 160; 100 440; 011 200; 010 300; 001 90;\n";

TEST_F(Robust, WithholdsTheLastSurvivalAndCaptureWhereOnlyTheirProductIsKnown) {
  write("h.inp", kExpectedHistories);
  EXPECT_THAT(succeed("--model robust --data h.inp --survival ~time").out,
              HasSubstr("cannot tell these apart"));
  EXPECT_NEAR(estimate("survival", "1"), 0.8, 1e-5);
  EXPECT_NEAR(estimate("abundance", "2"), 1800, 0.1);
  for (const auto& [name, index] : {std::pair{"survival", "2"},
                                    {"capture_probability", "3"},
                                    {"abundance", "3"},
                                    {"abundance", "1"}})
    EXPECT_TRUE(std::isnan(estimate(name, index))) << name << index;
  EXPECT_EQ(read_rows("out/forms.csv").at(0).at("parameters"), "3");
}

TEST_F(Robust, WithOneTripASeasonRandomAbsenceIsPartOfCapture) {
  write("h.inp", kExpectedHistories);
  succeed("--model robust --data h.inp --capture ~1 --away ~1");
  EXPECT_NEAR(estimate("abundance", "2"), 1800, 0.1);
  EXPECT_TRUE(std::isnan(estimate("leave", "")));
  EXPECT_TRUE(std::isnan(estimate("present", "2")));
  expect_refusal("--model robust --data h.inp --away ~was_away", {"--away", "4 seasons"});
}

TEST_F(Robust, CHatDividesTheLikelihoodAndAveragesWeighTheForms) {
  write("h.inp", kExpectedHistories);
  const std::string job = "--model robust --data h.inp --survival ~1 --capture ~1 --capture ~time";
  succeed(job);
  const double se = estimate("survival", "", "se");
  const double plain = number(read_rows("out/forms.csv").at(0).at("minus_2_log_l"));
  succeed(job + " --c-hat 4");
  EXPECT_NEAR(estimate("survival", "", "se"), 2.0 * se, 1e-6);
  const std::vector<Row> forms = read_rows("out/forms.csv");
  EXPECT_EQ(forms.at(0).at("capture"), "~ 1");
  EXPECT_NEAR(number(forms.at(0).at("qaicc")), plain / 4 + 6.0 * 1900 / 1896, 1e-5);
  const double weight = number(forms.at(0).at("weight"));
  EXPECT_NEAR(weight, 1.0 / (1.0 + std::exp(-0.5 * number(forms.at(1).at("delta")))), 1e-9);
  const Row average = where(read_rows("out/averages.csv"), {{"quantity", "survival"}}).at(0);
  succeed("--model robust --data h.inp --capture ~time --c-hat 4");
  EXPECT_NEAR(std::pow(number(average.at("se")), 2),
              weight * 4.0 * se * se + (1.0 - weight) * std::pow(estimate("survival", "", "se"), 2),
              1e-7);
}

TEST_F(Robust, FormulasHaveRsContrastsAndTheCovariatesOwnUnits) {
  // Each kind of fish has p = 2 both / (2 both + once): 0.5, 0.25, 0.2 and 0.6.
  write("h.inp",
        "glabel(1)=Female; glabel(2)=Male;\n"
        "11 10 0 100; 10 20 0 100; 11 10 0 300; 01 60 0 300;\n"
        "11 0 10 100; 10 0 80 100; 11 0 30 300; 01 0 40 300;\n");
  const std::string job =
      "--model robust --data h.inp --intervals 0 --fish-covariates weight --capture ";
  const auto logit = [](double p) { return std::log(p / (1.0 - p)); };
  succeed(job + "'~ group * weight'");
  EXPECT_NEAR(estimate("logit_capture", "weight"), logit(0.25) / 200, 1e-8);
  EXPECT_NEAR(estimate("logit_capture", "intercept"), -0.5 * logit(0.25), 1e-6);
  EXPECT_NEAR(estimate("logit_capture", "group Male:weight"),
              (logit(0.6) - logit(0.2) - logit(0.25)) / 200, 1e-8);
  EXPECT_NEAR(estimate("abundance(Female)", "1"), 30 / 0.75 + 70 / (1 - 0.75 * 0.75), 1e-4);
  const double saturated = misfit();
  succeed(job + "'~ -1 + group + group:I(weight^2)'");
  EXPECT_NEAR(misfit(), saturated, 1e-6);
  EXPECT_NEAR(estimate("logit_capture", "group Male:I(weight^2)"),
              (logit(0.6) - logit(0.2)) / 80000, 1e-10);
  succeed(job + "'~ (group + factor(weight)):group'");
  EXPECT_NEAR(misfit(), saturated, 1e-6);
  EXPECT_THAT(succeed(job + "'~ weight + log(weight)'").err, HasSubstr("nothing to explain"));
  for (const auto& [formula, cause] : {std::pair{"'~ group +'", "a term is missing"},
                                       {"'~ (group'", ") is missing"},
                                       {"~girth", "'girth' is not a column"},
                                       {"~was_away", "--away alone"},
                                       {"'~ poly(weight)'", "not 'poly'"},
                                       {"'~ log(group)'", "is a factor"}})
    expect_refusal(job + formula, {"--capture", cause});
}

TEST_F(Robust, FixedRatesHoldAndAnImpossibleHistoryIsNamed) {
  write("h.inp",
        "AAA 30; AAB 12; ABB 25; A0B 9; A0A 8; A00 70; AA0 40; AB0 22;\nBBB 20; B0B 9; BB0 30; B00 "
        "45;\n");
  const std::string job = "--model robust --data h.inp --capture ~1 --fix ";
  succeed(job + "move[B>A]=0,survival=0.75");
  EXPECT_EQ(estimate("move", "B>A"), 0.0);
  EXPECT_EQ(estimate("survival", ""), 0.75);
  EXPECT_EQ(read_rows("out/forms.csv").at(0).at("parameters"), "2");
  expect_refusal(job + "move[A>B]=0", {"h.inp:1", "impossible", "next seen at B"});
  expect_refusal(job + "move[A>C]=0", {"--fix", "A, B"});
  expect_refusal(job + "survival=2", {"--fix", "0 to 1"});
  expect_refusal(job + "leave=0.1", {"--fix", "no rate for away"});
}

TEST_F(Robust, APeelPassesOverARateThatIsFixedInALaterSeason) {
  succeed("--model robust --capture ~site --last-year 1992");
  const double expected = misfit();
  succeed("--model robust --capture ~site --last-year 1992 --fix survival[1993]=0.5");
  EXPECT_NEAR(misfit(), expected, 1e-6);
}

TEST_F(Robust, RandomEffectsShrinkTheYearsTowardsTheirMean) {
  const std::string job = "--model robust --length-classes 4 --capture ";
  const auto spread = [] {
    const auto p = column(
        where(read_rows("out/estimates.csv"), {{"quantity", "capture_probability"}}), "estimate");
    return std::ranges::max(p) - std::ranges::min(p);
  };
  succeed(job + "~trip");
  const double fixed = spread();
  succeed(job + "'~ (1|trip)'");
  const double objective = misfit();
  EXPECT_LT(spread(), fixed);
  EXPECT_GT(spread(), 0.2 * fixed);
  // The example's trips have efforts within 30% of their mean.
  EXPECT_NEAR(estimate("capture_sd", ""), 0.25, 0.17);
  succeed(job + "~1 --random capture");
  EXPECT_NEAR(misfit(), objective, 1e-6);
}

class RobustAsMark : public RealData {
 protected:
  // Of the reference's rows for this file and form. Its quantities go by our labels for them.
  static void expect_marks(const std::string& file, const std::string& form,
                           const std::string& options,
                           const std::map<std::string, std::string>& labels) {
    run("--model robust --data " + reference_file("data/mark/" + file) + " " + options);
    const Row ours = read_rows("out/forms.csv").at(0);
    const std::map<std::string, std::string> columns{{"-2logL", "minus_2_log_l"},
                                                     {"parameters", "parameters"},
                                                     {"sample_size", "sample_size"},
                                                     {"aicc", "aicc"},
                                                     {"deviance", "deviance"}};
    std::istringstream lines(read_file(reference_file("reference/robust_design.csv")));
    int compared = 0;
    for (std::string line; std::getline(lines, line);) {
      const std::size_t end = line.find(form);
      if (!line.starts_with(file) || end == std::string::npos) continue;
      std::istringstream fields(line.substr(end + form.size()));
      std::array<std::string, 3> cells;
      for (std::string& cell : cells) std::getline(fields, cell, ',');
      const auto& [quantity, value, se] = cells;
      ++compared;
      if (columns.contains(quantity)) {
        EXPECT_NEAR(number(ours.at(columns.at(quantity))), number(value), 1e-3) << line;
        continue;
      }
      const std::string label = labels.contains(quantity) ? labels.at(quantity) : quantity;
      const std::size_t open = std::min(label.find('['), label.size());
      const std::string index =
          open < label.size() ? label.substr(open + 1, label.find(']') - open - 1) : "";
      const std::string field = label.ends_with("er") ? label.substr(label.size() - 5) : "estimate";
      EXPECT_NEAR(estimate(label.substr(0, open), index, field) / number(value), 1.0, 1e-4) << line;
      if (se.empty()) continue;
      EXPECT_NEAR(estimate(label.substr(0, open), index, "se") / number(se), 1.0, 1e-3) << line;
    }
    EXPECT_GE(compared, 6) << form;
  }
};

TEST_F(RobustAsMark, ClosedCaptures) {
  const std::map<std::string, std::string> labels{
      {"p[1]", "capture_probability[1]"},
      {"p[4]", "capture_probability[4]"},
      {"abundance", "abundance[1]"},
      {"abundance_lower", "abundance[1]lower"},
      {"abundance_upper", "abundance[1]upper"},
      {"never_caught", "never_caught[1]"},
      {"logit_p:intercept", "logit_capture[intercept]"},
      {"logit_p:caught_before", "logit_capture[caught_before]"},
      {"logit_p:sex", "logit_capture[sex]"},
      {"logit_p:trend", "logit_capture[trend]"}};
  for (const std::string form :
       {"~ time", "~ caught_before + time", "~ caught_before + time + sex"})
    expect_marks("bears.inp", form + ",",
                 "--intervals 0 --fish-covariates sex --capture '" + form + "'", labels);
  expect_marks("rabbits.inp", "17),",
               "--intervals 0 --full-likelihood --capture ~caught_before*trend", labels);
}

TEST_F(RobustAsMark, TheRobustDesign) {
  const std::string options =
      "--intervals 0,0,1,0,0,1,0,0,1,0,0,1,0,0,1,0,0 --capture ~caught_before --away ~was_away";
  expect_marks("robust.inp", "p ~ caught_before,", options + " --full-likelihood",
               {{"p", "capture_probability"}, {"p_caught_before", "recapture_probability"}});
  // The conditional fit has no published value, but a separate calculation of it has a bound.
  succeed("--model robust --data " + reference_file("data/mark/robust.inp ") + options);
  EXPECT_NEAR(2.0 * number(recorded("objective")), 3826.76120, 1e-3);
  EXPECT_EQ(read_rows("out/forms.csv").at(0).at("at_bounds"), "stay_away");
  EXPECT_TRUE(std::isnan(estimate("stay_away", "", "se")));
}

TEST_F(RobustAsMark, SitesGroupsAndRecoveries) {
  expect_marks("mstrata.inp", "site:to,", "--survival ~site --capture ~site",
               {{"p[A]", "capture_probability[A]"}, {"p[C]", "capture_probability[C]"}});
  expect_marks("weights.inp", "group + time,",
               "--fish-covariates weight --survival ~group+weight --capture ~group+time",
               {{"logit_survival:intercept", "logit_survival[intercept]"},
                {"logit_survival:male", "logit_survival[group group2]"},
                {"logit_survival:weight", "logit_survival[weight]"},
                {"logit_p:male", "logit_capture[group group2]"}});
  expect_marks("geese_live_dead.inp", "went to 1,", "--live-dead --capture ~1",
               {{"p", "capture_probability"}});
}

}  // namespace
}  // namespace gpufish::test
