#include "tests/support/workspace.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <iterator>
#include <random>
#include <regex>
#include <sstream>

#include "host/cli/app.hpp"
#include "host/platform/paths.hpp"

namespace gpufish::test {

::testing::Matcher<const std::string&> has_pattern(const std::string& pattern) {
  return ::testing::Truly([regex = std::regex(pattern)](const std::string& text) {
    return std::regex_search(text, regex);
  });
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << path;
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::vector<Row> read_rows(const std::filesystem::path& path) {
  std::istringstream text(read_file(path));
  std::vector<std::string> header;
  std::vector<Row> rows;
  for (std::string line; std::getline(text, line);) {
    std::istringstream cells(line + ",");
    std::vector<std::string> fields;
    for (std::string field; std::getline(cells, field, ',');) fields.push_back(field);
    if (header.empty()) {
      header = fields;
      continue;
    }
    Row& row = rows.emplace_back();
    for (std::size_t i = 0; i < header.size(); ++i) row[header[i]] = fields.at(i);
  }
  return rows;
}

double number(const std::string& text) { return text == "NA" ? std::nan("") : std::stod(text); }

std::vector<double> column(const std::vector<Row>& rows, const std::string& name) {
  std::vector<double> values;
  values.reserve(rows.size());
  for (const Row& row : rows) values.push_back(number(row.at(name)));
  return values;
}

std::vector<Row> where(const std::vector<Row>& rows, const Row& values) {
  std::vector<Row> found;
  std::ranges::copy_if(rows, std::back_inserter(found),
                       [&](const Row& row) { return std::ranges::includes(row, values); });
  return found;
}

std::string source_file(const std::string& name) { return GPUFISH_SOURCE_DIR "/" + name; }
std::string reference_file(const std::string& name) { return GPUFISH_REFERENCE_DIR "/" + name; }

Workspace::Workspace() : before_(std::filesystem::current_path()) {
  do {
    folder_ = std::filesystem::temp_directory_path() /
              ("gpufit-test-" + std::to_string(std::random_device{}()));
  } while (!std::filesystem::create_directory(folder_));
  std::filesystem::current_path(folder_);
}

Workspace::~Workspace() {
  std::filesystem::current_path(before_);
  std::filesystem::remove_all(folder_);
}

Outcome Workspace::run(const std::string& line) {
  // The project's own folders may have spaces in their names.
  constexpr char kKeptSpace = '\1';
  std::string plain = line;
  for (const std::string folder : {GPUFISH_REFERENCE_DIR, GPUFISH_SOURCE_DIR}) {
    for (auto at = plain.find(folder); at != std::string::npos; at = plain.find(folder, at + 1))
      std::replace(&plain[at], &plain[at + folder.size()], ' ', kKeptSpace);
  }
  const bool has_out =
      line.find("--out") != std::string::npos || line == "selftest" || line == "--help";
  std::istringstream text(has_out ? plain : plain + " --out out");
  std::vector<std::string> words;
  for (std::string word; text >> std::quoted(word, '\'');) words.push_back(word);
  for (std::string& word : words) std::ranges::replace(word, kKeptSpace, ' ');
  std::ostringstream out;
  std::ostringstream err;
  const int status = run_command_line(words, {out, err});
  return {status, out.str(), err.str()};
}

Outcome Workspace::succeed(const std::string& line) {
  Outcome outcome = run(line);
  EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome.err;
  return outcome;
}

void Workspace::expect_refusal(const std::string& line, const std::vector<std::string>& parts) {
  const Outcome outcome = run(line);
  EXPECT_EQ(outcome.status, 1) << line;
  EXPECT_EQ(outcome.out, "") << line;
  for (const std::string& part : parts) EXPECT_THAT(outcome.err, HasSubstr(part)) << line;
}

void Workspace::write(const std::string& name, const std::string& text) {
  std::ofstream(path_named(name), std::ios::binary) << text;
}

double Workspace::estimate(const std::string& quantity, const std::string& index,
                           const std::string& field) {
  const auto rows =
      where(read_rows("out/estimates.csv"), {{"quantity", quantity}, {"index", index}});
  EXPECT_EQ(rows.size(), 1U) << quantity << " " << index;
  return number(rows.at(0).at(field));
}

double Workspace::truth(const std::string& quantity, int year) {
  const Row label{{"quantity", quantity}, {"index", std::to_string(year)}};
  return column(where(read_rows("sim/truth.csv"), label), "value").at(0);
}

std::string Workspace::recorded(const std::string& key) {
  return nlohmann::json::parse(read_file("out/run.json")).at(key).dump();
}

void RealData::SetUp() {
  if (!std::filesystem::exists(reference_file("reference"))) GTEST_SKIP() << "no real data here";
}

}  // namespace gpufish::test
