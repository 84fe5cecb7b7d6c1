#include "host/simulation/captures.hpp"

#include <fmt/compile.h>

namespace gpufish {

std::string records_of(const Harvest& harvest, int first_year, int first_month, int steps_per_year,
                       bool untagged) {
  std::string text = "tag,date,length\n";
  text.reserve(harvest.events.size() * 24);
  int tag = 0;
  for (const ibm::Event& event : harvest.events) {
    if (event.tagged < 0 && !untagged) continue;
    // A fish's events are together and in order, so a tag's begin with its mark.
    tag += event.tagged == event.step ? 1 : 0;
    const int month = first_month - 1 + event.step * 12 / steps_per_year;
    text += event.tagged < 0 ? "NA" : fmt::to_string(tag);
    fmt::format_to(std::back_inserter(text), FMT_COMPILE(",{:04}-{:02}-15,{}\n"),
                   first_year + month / 12, month % 12 + 1, event.length);
  }
  return text;
}

}  // namespace gpufish
