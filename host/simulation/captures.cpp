#include "host/simulation/captures.hpp"

#include <fmt/compile.h>

namespace gpufish {

std::string records_of(const Harvest& harvest, const Conditions& conditions, int first_month,
                       bool untagged) {
  const Calendar& calendar = conditions.calendar();
  const bool tells_of_loss = conditions.retagged() != Retagged::kNothing;
  std::string text = tells_of_loss ? "tag,date,length,old_tag\n" : "tag,date,length\n";
  text.reserve(harvest.events.size() * 24);
  int tag = 0;
  const ibm::Event* last_marking = nullptr;
  for (const ibm::Event& event : harvest.events) {
    if (event.tagged < 0 && !untagged) continue;
    // A fish's events are together and in order, so a tag's begin with its mark.
    const bool is_marking = event.tagged == event.step;
    tag += is_marking ? 1 : 0;
    const int month = first_month - 1 + event.step * 12 / calendar.steps_per_year;
    text += event.tagged < 0 ? "NA" : fmt::to_string(tag);
    fmt::format_to(std::back_inserter(text), FMT_COMPILE(",{:04}-{:02}-15,{}"),
                   calendar.first_year + month / 12, month % 12 + 1, event.length);
    if (tells_of_loss) text += ',';
    if (tells_of_loss && is_marking) {
      if (last_marking != nullptr && last_marking->recruited == event.recruited &&
          last_marking->fish == event.fish)
        text += conditions.retagged() == Retagged::kScar ? "lost" : fmt::to_string(tag - 1);
      last_marking = &event;
    }
    text += '\n';
  }
  return text;
}

}  // namespace gpufish
