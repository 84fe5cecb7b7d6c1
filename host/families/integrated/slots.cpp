#include "host/families/integrated/slots.hpp"

#include <algorithm>

#include "host/families/integrated/tables.hpp"
#include "host/input/text.hpp"

namespace gpufish::integrated {
namespace {

constexpr std::size_t kFewestMarks = 100;

// The lengths of an age thin out over a tenth of their mean or so, and a rule stops them dead.
// `lengths` run inwards from one end, and a few of them may have broken the rule.
std::optional<double> limit_of(const std::vector<double>& lengths, double resolution) {
  constexpr int kFewestInside = 15;
  for (std::size_t strays = 0; strays <= lengths.size() / 100; ++strays) {
    const double band = std::max(0.03 * lengths[strays], 1.5 * resolution);
    const auto within = [&](auto from, auto to) {
      return std::count_if(from, to,
                           [&](double x) { return std::abs(x - lengths[strays]) < band; });
    };
    const auto edge = lengths.begin() + static_cast<std::ptrdiff_t>(strays);
    if (within(edge, lengths.end()) >= kFewestInside * (1 + within(lengths.begin(), edge)))
      return *edge;
  }
  return {};
}

}  // namespace

void set_slots(const Histories& histories, Data& data, DataNotes& notes) {
  std::vector<std::vector<double>> by_year(data.years());
  for (const TaggedFish& fish : histories.fish)
    by_year[histories.first_year + fish.year - data.first_year].push_back(fish.length);
  const double resolution = resolution_of(histories);
  std::vector<std::string> limited;
  for (std::vector<double>& lengths : by_year) {
    Slot& slot = data.slots.emplace_back(Slot{.end = data.sizes()});
    if (lengths.size() < kFewestMarks) continue;
    if (const auto lowest = limit_of(lengths, resolution);
        lowest && *lowest > data.edges[0] + 0.25 * data.width(0))
      slot.first = class_of(data, *lowest) + 1;
    std::ranges::reverse(lengths);
    if (const auto highest = limit_of(lengths, resolution)) slot.end = class_of(data, *highest);
    if (slot.first > 0 || slot.end < data.sizes())
      limited.push_back(data.year_name(static_cast<int>(data.slots.size()) - 1));
  }
  if (limited.empty()) return;
  notes.lines.push_back("the lengths of new marks stop dead in " + listed(limited) +
                        ", as at a size limit, so no marks are expected or fitted beyond it");
}

}  // namespace gpufish::integrated
