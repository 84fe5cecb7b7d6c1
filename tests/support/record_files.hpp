// Tests that tabulate small files of records.
#pragma once

#include "tests/support/workspace.hpp"

namespace gpufish::test {

using ::testing::ElementsAre;

class RecordFiles : public Workspace {
 protected:
  static Outcome tabulate(const std::string& text, const std::string& options = "") {
    write("fish.csv", text);
    return succeed("tabulate --data fish.csv " + options);
  }
  static Outcome tabulate_case(const std::string& name, const std::string& options = "") {
    return tabulate(read_file(case_file(name + "/captures.csv")), options);
  }
  // A case of simulated suckers, with their biology.
  static Outcome fit_case(const std::string& name, const std::string& options = "") {
    return run("--config " + case_file("sucker.toml") + " --data " +
               case_file(name + "/captures.csv") + " " + options);
  }

  // Each cell that is not empty, as "year age marks recaptures".
  static std::vector<std::string> cells(const std::string& text, const std::string& options = "") {
    tabulate(text, options);
    std::vector<std::string> found;
    for (const Row& row : read_rows("out/tables.csv")) {
      if (row.at("marks") == "0" && row.at("recaptures") == "0") continue;
      found.push_back(row.at("year") + " " + row.at("age") + " " + row.at("marks") + " " +
                      row.at("recaptures"));
    }
    return found;
  }

  static void expect_bad(const std::string& text, const std::vector<std::string>& parts) {
    write("fish.csv", text);
    expect_refusal("--model asmr3 --data fish.csv", parts);
  }

  // What it says to type next, without the program's name. Empty if it says nothing.
  static std::string next_command(const Outcome& outcome) {
    const std::string lead = "type:\n    gpufit ";
    const std::size_t at = outcome.err.find(lead);
    return at == std::string::npos
               ? ""
               : outcome.err.substr(at + lead.size(), outcome.err.size() - at - lead.size() - 1);
  }
};

}  // namespace gpufish::test
