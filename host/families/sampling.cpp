#include "host/families/sampling.hpp"

#include <array>
#include <bitset>
#include <map>

#include "host/input/error.hpp"
#include "host/output/table.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

struct MonthOfSampling {
  std::bitset<32> days;
  int captures = 0;
  int already_marked = 0;

  void add(const Capture& capture, int again) {
    days.set(capture.moment.day);
    ++captures;
    already_marked += again;
  }
};

// A round width that gives at most 60 classes.
double frequency_class_width(double longest) {
  for (const double width : {1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0}) {
    if (longest <= 60 * width) return width;
  }
  return 500.0;
}

using YearOfSampling = std::array<MonthOfSampling, 13>;  // month 0 is for bare years

void add_months(int year, const YearOfSampling& months, const std::string* gear, Table& table) {
  for (int m = 0; m < std::ssize(months); ++m) {
    if (months[m].captures == 0) continue;
    if (gear != nullptr) table.add(gear->empty() ? "unknown" : *gear);
    table.row(year, m > 0 ? m : kMissing,
              m > 0 ? static_cast<double>(months[m].days.count()) : kMissing, months[m].captures,
              months[m].already_marked);
  }
}

}  // namespace

GearOf gears_in(const TextFile& file) {
  try {
    std::vector<std::string> codes = column_by_line(file, "gear");
    if (codes.empty()) return {};
    return [codes = std::move(codes)](const Capture& capture) { return codes[capture.line]; };
  } catch (const InputError& error) {
    file.reading->warn(fmt::format("the records are not shown by gear: {}", error.what()));
    return {};
  }
}

std::vector<OutputFile> sampling_files(std::span<const Capture> captures, int fish,
                                       const GearOf& gear_of) {
  std::vector<const Capture*> firsts(fish);
  double longest = 0.0;
  for (const Capture& capture : captures) {
    const Capture*& first = firsts[capture.fish];
    if (first == nullptr || capture.moment < first->moment) first = &capture;
    if (capture.length > longest) longest = capture.length;
  }

  const double width = frequency_class_width(longest);
  std::vector<std::array<int, 2>> classes(static_cast<std::size_t>(longest / width) + 1);
  std::map<int, YearOfSampling> years;
  std::map<std::string, std::map<int, YearOfSampling>> gears;
  for (const Capture& capture : captures) {
    const int again = firsts[capture.fish] == &capture ? 0 : 1;
    years[capture.moment.year][capture.moment.month].add(capture, again);
    if (gear_of)
      gears[gear_of(capture)][capture.moment.year][capture.moment.month].add(capture, again);
    if (capture.length >= 0.0) ++classes[static_cast<std::size_t>(capture.length / width)][again];
  }

  Table sampling({"year", "month", "days", "captures", "already_marked"});
  for (const auto& [year, months] : years) add_months(year, months, nullptr, sampling);
  Table lengths({"from_mm", "to_mm", "first_captures", "recaptures"});
  for (int c = 0; c < std::ssize(classes) && longest > 0.0; ++c)
    lengths.row(c * width, (c + 1) * width, classes[c][0], classes[c][1]);
  std::vector<OutputFile> files{csv_file("sampling.csv", std::move(sampling)),
                                csv_file("length_frequencies.csv", std::move(lengths))};
  if (gears.size() < 2) return files;
  Table by_gear({"gear", "year", "month", "days", "captures", "already_marked"});
  for (const auto& [gear, own] : gears) {
    for (const auto& [year, months] : own) add_months(year, months, &gear, by_gear);
  }
  files.push_back(csv_file("sampling_by_gear.csv", std::move(by_gear)));
  return files;
}

}  // namespace gpufish
