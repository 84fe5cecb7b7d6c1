// Runs the command line in a temporary folder, and reads back what it wrote.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace gpufish::test {

using ::testing::HasSubstr;
using ::testing::Not;

using Row = std::map<std::string, std::string>;

// GoogleTest's own regular expressions lack most of their syntax on Windows.
::testing::Matcher<const std::string&> has_pattern(const std::string& pattern);

std::string read_file(const std::filesystem::path& path);
// Without quoting, and independent of the product's reader.
std::vector<Row> read_rows(const std::filesystem::path& path);
// NA is NaN.
double number(const std::string& text);
std::vector<double> column(const std::vector<Row>& rows, const std::string& name);
// The rows that have all these values.
std::vector<Row> where(const std::vector<Row>& rows, const Row& values);

std::string source_file(const std::string& name);
// An input in tests/cases.
inline std::string case_file(const std::string& name) { return source_file("tests/cases/" + name); }
std::string reference_file(const std::string& name);

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

class Workspace : public ::testing::Test {
 protected:
  Workspace();
  ~Workspace() override;

  // Words are split at spaces, except in single quotes. Results go to "out", unless the line has an
  // --out.
  static Outcome run(const std::string& line);
  // As `run`, and expects exit status 0.
  static Outcome succeed(const std::string& line);
  // Expects exit status 1, with every part in the message.
  static void expect_refusal(const std::string& line, const std::vector<std::string>& parts);

  static void write(const std::string& name, const std::string& text);
  static double estimate(const std::string& quantity, const std::string& index,
                         const std::string& field = "estimate");
  // From a simulation that was written to "sim".
  static double truth(const std::string& quantity, int year);
  // The JSON text of a top-level key of run.json.
  static std::string recorded(const std::string& key);

 private:
  std::filesystem::path before_;
  std::filesystem::path folder_;
};

// Skips where the real data are absent.
class RealData : public Workspace {
 protected:
  void SetUp() override;

  static std::string tables() {
    return " --data " + reference_file("data/chub/asmr_1989_2009.dat");
  }
  static std::string records() {
    return " --data " + reference_file("data/chub/captures_1989_2009.csv");
  }
};

}  // namespace gpufish::test
