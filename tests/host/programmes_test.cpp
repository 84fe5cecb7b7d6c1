// Other programmes' files, as their owners keep them. The counts are from a separate script.
#include <fmt/format.h>

#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

class Programmes : public RecordFiles {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(file(""))) GTEST_SKIP() << "the real data are absent";
  }
  static std::string file(const std::string& name) {
    return reference_file("data/programmes/" + name);
  }
};

TEST_F(Programmes, HoldTheTagsThatWereCounted) {
  write("trout.toml", "keep = 'species=Cutthroat trout'\ncolumns = 'length=length_1_mm'\n");
  for (const auto& [name, options, tags, later] :
       {std::tuple{"mack_creek.csv", "--config trout.toml", 2789, 884},
        {"west_brook.csv.gz", "--keep species=bkt", 14610, 5476},
        {"west_brook.csv.gz", "--keep species=bnt", 7203, 3032},
        {"west_brook.csv.gz", "--keep species=ats", 7874, 4552},
        {"cdfw_sturgeon.csv", "--keep species=White --columns tag=TagNum --length-unit cm", 19967,
         268}}) {
    EXPECT_THAT(
        succeed(fmt::format("check --data {} {}", file(name), options)).out,
        HasSubstr(fmt::format("{} tags, seen again in {} later calendar years", tags, later)));
  }
}

TEST_F(Programmes, EachIsReadByTheSecondCommand) {
  for (const char* name : {"mack_creek.csv", "west_brook.csv.gz", "cdfw_sturgeon.csv",
                           "nps_flannelmouth.csv", "toothfish.csv", "BluegillIL.csv"}) {
    for (const char* command : {"check", "--model growth"}) {
      const Outcome first = run(fmt::format("{} --data {}", command, file(name)));
      const Outcome last = next_command(first).empty() ? first : run(next_command(first));
      EXPECT_THAT(last.out, HasSubstr("Verdict")) << name << ": " << last.err;
    }
  }
}

// Plain least squares on the pairs from different years gives 1,549 mm, with an se of 53.
TEST_F(Programmes, ToothfishGrowAsFabensHasIt) {
  succeed(next_command(run("--model growth --data " + file("toothfish.csv"))));
  EXPECT_NEAR(estimate("mean_linf", ""), 1549, 53);
  EXPECT_NEAR(estimate("mean_linf", "", "se"), 53, 5);
}

}  // namespace
}  // namespace gpufish::test
