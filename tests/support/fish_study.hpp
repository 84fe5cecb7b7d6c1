// A workspace with simulated fish, whose truth is known.
#pragma once

#include <cmath>
#include <functional>

#include "tests/support/workspace.hpp"

namespace gpufish::test {

// A trout: Linf 260 mm, k 0.45, t0 -0.2 and M 0.35, sampled in 2001-2010. Adults are from 163 mm.
class FishStudy : public Workspace {
 protected:
  static constexpr const char* kData = " --data sim/captures.csv --adult-length 163 --no-report ";

  static void simulate(const std::string& options) {
    succeed(
        "simulate --first-age 1 --adult-age 2 --terminal-age 5 --last-age 20 --linf 260 --growth-k "
        "0.45 --growth-t0 -0.2 --mortality 0.35 --length-cv 0.08 --min-length 70 --first-year 2001 "
        "--years 10 --recruit-sd 0.4 --adult-length 163 --out sim " +
        options);
  }

  // The mean over the years, as a share.
  static double error_of_adults() {
    double total = 0.0;
    for (int year = 2001; year <= 2010; ++year)
      total += std::log(estimate("adults", std::to_string(year)) / truth("adults_by_length", year));
    return std::expm1(total / 10.0);
  }

  // Rewrites the records. `edit` may change a row, and returns false to drop it.
  static void edit_records(const std::function<bool(Row&)>& edit) {
    std::string text;
    for (Row& row : read_rows("sim/captures.csv")) {
      if (!edit(row)) continue;
      for (const bool is_header : {true, false}) {
        if (is_header && !text.empty()) continue;
        for (const auto& [name, value] : row) text += (is_header ? name : value) + ",";
        text.back() = '\n';
      }
    }
    write("sim/captures.csv", text);
  }
  static int year_of(const Row& record) { return std::stoi(record.at("date")); }
};

}  // namespace gpufish::test
