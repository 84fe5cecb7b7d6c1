// Writes ASMR tables, for the original program and for R.
#include <fmt/ranges.h>

#include <span>

#include "host/families/asmr/table_file.hpp"
#include "host/output/table.hpp"

namespace gpufish::asmr {
namespace {

std::string write_table_file(const Biology& biology, const Tables& tables) {
  std::vector<int> epochs = biology.epoch_ends;
  std::erase_if(epochs,
                [&](int end) { return end < tables.first_year || end >= tables.last_year(); });
  epochs.push_back(tables.last_year());
  std::string text = fmt::format(
      "# ASMR tables written by gpufit\n# first and last year\n{} {}\n# first and last age\n{} {}\n"
      "# growth coefficient k\n{}\n# Linf, mm\n{}\n# mean length at each age, mm\n{}\n"
      "# terminal age\n{}\n# number of vulnerability epochs\n{}\n# their last years\n{}\n"
      "# unused\n-1\n",
      tables.first_year, tables.last_year(), biology.first_age, biology.last_age, biology.growth_k,
      biology.linf, fmt::join(biology.length_at_age, " "), biology.terminal_age, epochs.size(),
      fmt::join(epochs, " "));

  const std::vector<double> none(tables.ages);
  const auto write_table = [&](const std::string& title, const auto& row_start) {
    text += fmt::format("# {}: a row a year, a column an age\n", title);
    for (int t = 0; t < tables.years; ++t) {
      const double* row = row_start(t) < 0 ? none.data() : &tables.counts[row_start(t)];
      text += fmt::format("{}\n", fmt::join(std::span(row, tables.ages), " "));
    }
  };
  write_table("new marks", [&](int t) { return tables.marks(t, 0); });
  write_table("recaptures", [&](int t) { return tables.recaptures(t, 0); });
  for (int k = 0; k < tables.years; ++k) {
    write_table(fmt::format("recaptures of fish tagged in {}", tables.first_year + k),
                [&](int t) { return k < t ? tables.recaptures(k, t, 0) : -1; });
  }
  return text + fmt::format("# end mark\n{}\n", kEndMark);
}

}  // namespace

std::vector<OutputFile> table_files(const Biology& biology, const Tables& tables) {
  std::vector<std::string> columns{"year", "age", "marks", "recaptures"};
  if (tables.has_removals) columns.emplace_back("removed");
  Table counts(columns);
  for (int t = 0; t < tables.years; ++t) {
    for (int a = 0; a < tables.ages; ++a) {
      counts.add(tables.first_year + t).add(biology.first_age + a);
      counts.add(tables.counts[tables.marks(t, a)]).add(tables.counts[tables.recaptures(t, a)]);
      if (tables.has_removals) counts.add(tables.counts[tables.removals(t, a)]);
      counts.end_row();
    }
  }
  return {{"tables.dat", write_table_file(biology, tables)},
          csv_file("tables.csv", std::move(counts))};
}

}  // namespace gpufish::asmr
