// gpufit assess: its choices, its checks and what it writes.
#include "tests/support/fish_study.hpp"

namespace gpufish::test {
namespace {

class Assess : public FishStudy {
 protected:
  static Outcome assess(const std::string& options = {}) {
    return succeed(std::string("assess") + kData + options);
  }
};
using AssessRealData = RealData;

TEST_F(Assess, GoesFromRecordsToAReportWithTheVerdictFirst) {
  simulate("--recruits 3000");
  const Outcome outcome = succeed("assess --data sim/captures.csv --adult-length 163");
  EXPECT_THAT(outcome.out, Not(HasSubstr("Choice:")));
  EXPECT_EQ(recorded("verdict"), "\"sound\"");
  EXPECT_NEAR(error_of_adults(), 0.0, 0.06);
  EXPECT_EQ(read_rows("out/starts.csv").size(), 5U);
  EXPECT_EQ(where(read_rows("out/models.csv"), {{"model", "cjs"}}).size(), 9U);
  const std::string report = read_file("out/report.html");
  EXPECT_LT(report.find(R"(<section id="verdict" class="sound">)"), report.find("<svg"));
  EXPECT_THAT(report, HasSubstr("Adults by each model"));
}

TEST_F(Assess, PeelsAreFitsOfTheEarlierYears) {
  simulate("--recruits 3000");
  assess();
  const std::vector<Row> terms = where(read_rows("out/retro_terms.csv"), {{"quantity", "adults"}});
  ASSERT_EQ(terms.size(), 5U);
  succeed(std::string("--model integrated --last-year 2008") + kData);
  EXPECT_NEAR(number(terms[1].at("peel_estimate")) / estimate("adults", "2008"), 1.0, 1e-3);
}

TEST_F(Assess, WritesABiologyThatAsmrAccepts) {
  simulate("--recruits 8000");
  assess();
  write("biology.toml", read_file("out/biology.toml"));
  succeed("--config biology.toml --data sim/captures.csv --resample population --replicates 30");
  EXPECT_NEAR(estimate("adults", "2005") / truth("adults", 2005), 1.0, 0.1);
}

TEST_F(Assess, ReplicatesAgreeWithTheHessianOnAnyNumberOfThreads) {
  simulate("--recruits 1500");
  assess("--peels 0");
  const double se = estimate("adults", "2006", "se");
  assess("--peels 0 --replicates 100 --threads 1");
  EXPECT_NEAR(estimate("adults", "2006", "se") / se, 1.0, 0.3);
  const std::string alone = read_file("out/estimates.csv");
  assess("--peels 0 --replicates 100 --threads 2");
  EXPECT_EQ(read_file("out/estimates.csv"), alone);
}

TEST_F(Assess, TurnsOnWhatTheRecordsShow) {
  simulate("--recruits 12000 --capture-cv 0.5");
  EXPECT_THAT(assess("--peels 0").out, HasSubstr("so catchability varies"));
  EXPECT_THAT(assess("--peels 0 --capture-by year,size").out,
              Not(HasSubstr("so catchability varies")));
  simulate("--recruits 3000 --tag-loss 0.15 --retagged scar");
  EXPECT_THAT(assess("--peels 0").out, HasSubstr("so the loss of tags is estimated"));
  EXPECT_NEAR(estimate("tag_loss", ""), 0.15, 0.03);
  simulate("--recruits 8000 --mortality-sd 0.4");
  EXPECT_THAT(assess().out, HasSubstr("so mortality varies between years"));
  EXPECT_NEAR(error_of_adults(), 0.0, 0.05);
}

// To cjs a lost tag is a death, which leaves its abundance right. The integrated model's is too
// high.
TEST_F(Assess, DoubtsModelsThatDisagree) {
  simulate("--recruits 8000 --tag-loss 0.15");
  EXPECT_THAT(assess("--peels 0").out, HasSubstr("- models_disagree: "));
  EXPECT_THAT(assess("--peels 0 --tag-loss 0.15").out, HasSubstr("Verdict: sound"));
}

TEST_F(Assess, TakesCjsWhereGrowthCannotBeEstimated) {
  simulate("--recruits 1000");
  std::string last_tag;
  edit_records([&](Row& row) {
    if (std::exchange(last_tag, row.at("tag")) == row.at("tag")) row["length"] = "";
    return true;
  });
  const Outcome outcome = succeed("assess --data sim/captures.csv");
  EXPECT_THAT(outcome.out, HasSubstr("Choice: 0 fish were measured again"));
  EXPECT_THAT(outcome.out, HasSubstr("Model: cjs"));
  EXPECT_GT(estimate("abundance", "2005"), truth("adults", 2005));
}

TEST_F(Assess, TakesCjsForAMarkFile) {
  write("h.inp", "111 160; 110 240; 101 160; 100 440; 011 200; 010 300; 001 90;\n");
  EXPECT_THAT(succeed("assess --data h.inp").out, HasSubstr("a MARK file has no lengths"));
  EXPECT_NEAR(estimate("survival", ""), 0.8, 1e-5);
}

TEST_F(Assess, SaysWhatIsLacking) {
  expect_refusal("assess", {"--data", "capture records"});
  write(
      "few.csv",
      "tag,date,length\nA,2001-06-01,200\nB,2001-06-01,220\nA,2002-06-01,230\nC,2003-06-01,210\n");
  expect_refusal("assess --data few.csv",
                 {"few.csv", "too few for any model", "3 fish were marked", "needs 7 recaptures"});
  write("pairs.csv", "tag,lenMark,lenRecap,deltaTime\n1,226,241,1.9\n");
  expect_refusal("assess --data pairs.csv", {"gpufit --data pairs.csv", "--model growth"});
}

TEST_F(Assess, DoubtsTagNumbersThatWereUsedAgain) {
  simulate("--recruits 1000");
  std::vector<std::string> large;
  edit_records([&](Row& row) {
    if (year_of(row) == 2005 && number(row.at("length")) > 190) large.push_back(row.at("tag"));
    return true;
  });
  edit_records([&](Row& row) {
    if (year_of(row) < 2010 || number(row.at("length")) > 130 || large.empty()) return true;
    row["tag"] = large.back();
    large.pop_back();
    return true;
  });
  EXPECT_THAT(assess("--peels 0").out, HasSubstr("as if tag numbers were used again"));
  EXPECT_THAT(assess("--peels 0 --last-year 2009").out, Not(HasSubstr("used again")));
}

// The ages imply far more new marks than there were in these years. Adults must still agree with
// cjs, which counts each year's catch.
TEST_F(AssessRealData, ChubAdultsFollowTheCatchWhereTheAgesMissIt) {
  succeed("assess --peels 0 --no-report --capture-by year,size --adult-length 200" + records());
  for (const char* year : {"2002", "2003", "2004"}) {
    const auto cjs = where(read_rows("out/models.csv"), {{"model", "cjs"}, {"index", year}});
    EXPECT_NEAR(estimate("adults", year) / column(cjs, "estimate").at(0), 1.0, 0.12) << year;
  }
}

TEST_F(AssessRealData, AnswersForChubTroutAndSturgeon) {
  const auto file = [](const std::string& name) {
    return " --data " + reference_file("data/programmes/" + name);
  };
  for (const std::string& data :
       {records() + " --adult-length 200",
        file("mack_creek.csv") +
            " --columns tag=pitnumber,length=length_1_mm --keep 'species=Cutthroat trout'",
        file("cdfw_sturgeon.csv") + " --columns tag=TagNum,date=RelDate --length-unit cm --keep "
                                    "Species=White --last-year 2014"}) {
    const Outcome outcome = succeed("assess --peels 1 --no-report" + data);
    EXPECT_THAT(outcome.out,
                HasSubstr(data.starts_with(records()) ? "Model: robust" : "Model: integrated"))
        << data;
    EXPECT_THAT(outcome.out, HasSubstr("Base fit: converged")) << data;
    EXPECT_THAT(outcome.out, Not(HasSubstr("known_alive"))) << data;
  }
}

}  // namespace
}  // namespace gpufish::test
