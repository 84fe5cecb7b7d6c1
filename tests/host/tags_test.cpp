// One fish with two spellings, and many fish with one.
#include <fmt/format.h>

#include <random>

#include "host/input/tag_codes.hpp"
#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

class Tags : public RecordFiles {
 protected:
  static Outcome two_rows(const std::string& first, const std::string& second,
                          const std::string& options = "") {
    return tabulate(
        fmt::format("tag;date;length\n{};2001-05-01;200\n{};2002-05-01;210\n", first, second),
        options);
  }
};

// With one spelling, the simulated suckers give these figures.
TEST_F(Tags, AChangeOfSpellingChangesNoEstimate) {
  for (const char* name : {"tag-letter-case", "pit-hex-and-decimal"}) {
    const Outcome outcome = fit_case(name);
    EXPECT_THAT(outcome.out, HasSubstr("1025 marks and 594 recaptures"));
    EXPECT_THAT(outcome.err, HasSubstr("on line 609, '3DD.003B0001F8' are taken as one tag"));
    EXPECT_NEAR(estimate("adults", "2011"), 482, 0.5);
    EXPECT_NEAR(estimate("adults", "2018"), 444, 0.5);
    EXPECT_THAT(tabulate_case(name, "--config " + case_file("sucker.toml")).out,
                HasSubstr("1025 marks and 594 recaptures"));
  }
  EXPECT_THAT(succeed("tabulate --data " + case_file("tag-spellings/case.csv")).out,
              HasSubstr("2 marks and 2 recaptures"));
}

TEST_F(Tags, ThatAreCertainlyOneAreJoined) {
  for (const auto& [first, second] : {std::pair{"ab12", "AB12"},
                                      {"1043547", "1043547.0"},
                                      {"1043547", "1043547,00"},
                                      {"1043547", "1,043,547"},
                                      {"1043547", "1.043547E+06"},
                                      {"100000", "1e+05"},
                                      {"A7", "A7_x000D_"},
                                      {"3DD.003B000001", "3dd003b000001"},
                                      {"3DD.003B000001", "989.000989855745"},
                                      {"3DD.003B000001", "989_000989855745"},
                                      {"3DD.003B000001", "9.89000989855745e+14"},
                                      {"3DD.003B000006", "989.00098985575"}})
    EXPECT_THAT(two_rows(first, second).out, HasSubstr("1 marks and 1 recap")) << second;
  EXPECT_THAT(two_rows("ab12", "AB12", "--exact-tags").out, HasSubstr("2 marks and 0 recap"));
}

TEST_F(Tags, ThatMayBeOneAreNamed) {
  for (const auto& [first, second] : {std::pair{"007", "7"},
                                      {"A-012", "A 12"},
                                      {"891E3", "891000"},
                                      {"3DD.003B00000A", "003B00000A"}}) {
    const Outcome outcome = two_rows(first, second);
    EXPECT_THAT(outcome.out, HasSubstr("2 marks and 0 recap")) << second;
    EXPECT_THAT(
        outcome.err,
        HasSubstr(fmt::format("fish.csv:3: '{}' and, on line 2, '{}' may be one", second, first)));
  }
  for (const auto& [first, second] :
       {std::pair{"A10", "A1"}, {"A101", "A11"}, {"3DD.003B00000A", "3D9.003B00000A"}})
    EXPECT_THAT(two_rows(first, second).err, Not(HasSubstr("one tag"))) << second;
}

TEST(Properties, APitCodeIsTheSameInHexAndInDecimal) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 2000; ++round) {
    const auto maker = 900 + random() % 100;
    const auto animal = random() >> 26;
    const std::string hex = fmt::format("{:03X}.{:010X}", maker, animal);
    EXPECT_EQ(standard_tag(fmt::format("{}{:012}", maker, animal)), hex);
    EXPECT_EQ(standard_tag(fmt::format("{:03x}.{:010x}", maker, animal)), hex);
    EXPECT_NE(standard_tag(fmt::format("{}{:012}", maker, animal ^ 1U)), hex);
  }
}

TEST_F(Tags, PlaceholdersAreNoFish) {
  const Outcome outcome = tabulate_case("placeholder-tags");
  EXPECT_THAT(outcome.out, HasSubstr("4 marks and 2 recaptures"));
  EXPECT_THAT(outcome.err, HasSubstr("no tag, in 16 rows: '0', 'NONE', '-999', '.'"));
  for (const std::string code : {"#REF!", "#NAME?", "No Tag", "?", "000.0000000000", "0.0", "-1"}) {
    const std::string rows = fmt::format("{0},2001-05-01,200\n{0},2002-05-01,210\n", code);
    EXPECT_THAT(tabulate("tag,date,length\na,2001-05-01,200\na,2002-05-01,210\n" + rows).out,
                HasSubstr("1 marks and 1 recap"))
        << code;
  }
}

TEST_F(Tags, ZeroIsAFishWhereFishAreNumberedFromIt) {
  const std::string rows =
      "tag,date,length\n0,2001-05-01,200\n1,2001-05-01,200\n1,2002-05-01,220\n0,2002-05-01,210\n";
  const Outcome outcome = tabulate(rows);
  EXPECT_THAT(outcome.out, HasSubstr("2 marks and 2 recap"));
  EXPECT_THAT(outcome.err, HasSubstr("--missing 0"));
  EXPECT_THAT(tabulate(rows, "--missing 0").out, HasSubstr("1 marks and 1 recap"));
  EXPECT_THAT(tabulate(rows + "0,2002-05-01,300\n").out, HasSubstr("1 marks and 1 recap"));
}

TEST_F(Tags, OneThatIsCaughtImpossiblyOftenIsNamed) {
  std::string rows = read_file(case_file("retagged-fish/linked_by_hand.csv"));
  const std::string biology = "--config " + case_file("sucker.toml");
  EXPECT_THAT(tabulate(rows, biology).err, Not(HasSubstr("impossibly")));
  for (int i = 0; i < 16; ++i)
    rows += fmt::format("9999,{}-06-15,{}\n", 2011 + i / 2, 500 + 400 * (i % 2));
  EXPECT_THAT(tabulate(rows, biology).out,
              HasSubstr("records: fish.csv:1647: these tags are caught impossibly often"));
  EXPECT_THAT(tabulate(rows, biology).err, HasSubstr("'9999' (16 rows)"));
}

// The figures are those of the same file with its tags linked by hand.
TEST_F(Tags, ARetaggedFishIsARecapture) {
  fit_case("retagged-fish");
  const std::string linked = read_file("out/estimates.csv");
  EXPECT_NEAR(estimate("adults", "2011"), 508, 0.5);
  EXPECT_NEAR(estimate("adults", "2018"), 486, 0.5);
  succeed("--config " + case_file("sucker.toml") + " --data " +
          case_file("retagged-fish/linked_by_hand.csv"));
  EXPECT_EQ(read_file("out/estimates.csv"), linked);
}

TEST_F(Tags, RetaggingsChainInAnyOrder) {
  const std::string rows =
      "c,2003-05-01,220,B\nb,2002-05-01,210,a\na,2001-05-01,200,\n,2004-05-01,230,c\n"
      "d,2004-05-01,200,lost\ne,2004-05-01,200,lost\nf,2004-05-01,200,z9\n";
  const Outcome outcome = tabulate("tag,date,length,old_tag\n" + rows);
  EXPECT_THAT(outcome.out, HasSubstr("4 marks and 3 recap"));
  EXPECT_THAT(outcome.err, HasSubstr("fish.csv:8: the old tag is in no row's tag column"));
  const Outcome unnamed = tabulate("tag,date,length,OldDisc\n" + rows);
  EXPECT_THAT(unnamed.err, HasSubstr("'OldDisc' seems to hold the earlier tags"));
  EXPECT_THAT(succeed(next_command(unnamed)).out, HasSubstr("4 marks and 3 recap"));
}

}  // namespace
}  // namespace gpufish::test
