#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Seeded : public Workspace {};

// The objectives are those of release 0.8.0, and any other draw would change them. New draws for a
// seed need a new version, and a row in docs/upgrading.md.
TEST_F(Seeded, ReplicatesAreThoseOfTheLastRelease) {
  const std::vector<Row> pinned = read_rows(source_file("tests/stored/seeded.csv"));
  ASSERT_EQ(pinned.size(), 20U);
  for (const Row& row : pinned) {
    if (row.at("replicate") == "1") succeed(row.at("options") + " --replicates 2 --no-report");
    const auto found = where(read_rows("out/replicates.csv"), {{"replicate", row.at("replicate")}});
    EXPECT_NEAR(number(found.at(0).at("objective")), number(row.at("objective")), 1e-4)
        << row.at("options");
  }
}

}  // namespace
}  // namespace gpufish::test
