// Data and controls without their last years.
#include "host/families/sca/controls.hpp"
#include "host/input/error.hpp"

namespace gpufish::sca {

Data Data::peeled(int peel) const {
  Data part = *this;
  part.last_year -= peel;
  for (int i = 0; i < fleet_count() && peel > 0; ++i) {
    Fleet& fleet = part.fleets[i];
    std::erase_if(fleet.observations,
                  [&](const Observation& x) { return x.year > part.last_year; });
    fleet.weights.resize(std::size_t{1} * part.years() * ages);
    const auto drop = [](std::vector<Composition>& list, int from_year, int most) {
      for (; most > 0 && !list.empty() && list.back().year >= from_year; --most) list.pop_back();
    };
    drop(fleet.compositions, part.last_year, is_index(i) ? peel : peel + 1);
    drop(fleet.lengths, part.last_year + (is_index(i) ? 1 : 0), peel);
  }
  return part;
}

Controls Controls::peeled(int years, const Data& data) const {
  Controls part = *this;
  part.curve_last -= years;
  if (part.curve_last < curve_first) {
    refuse_at(file, curve_line, "the stock-recruit years run from {} back to {}{}", curve_first,
              part.curve_last, years > 0 ? fmt::format(", after a peel of {}", years) : "");
  }
  const auto is_gone = [&](int year) { return years > 0 && year > data.last_year; };
  std::erase_if(part.mortality_steps.years, is_gone);
  for (int i = 0; i < data.fleet_count(); ++i) {
    FleetControl& fleet = part.fleets[i];
    const Fleet& seen = data.fleets[i];
    // AMAK drops a fishery's change in the last year, peel or no peel.
    std::erase_if(fleet.changes.years, [&](int year) {
      return data.is_index(i) ? is_gone(year) : year >= data.last_year;
    });
    std::erase_if(fleet.steps.years, [&](int year) {
      return step_position(year, seen) < 1 ||
             step_position(year, seen) >= std::ssize(seen.observations);
    });
    // Nothing would determine the selectivity of an index that has not yet begun.
    if (years > 0 && seen.observations.empty() && seen.compositions.empty() &&
        seen.lengths.empty() && std::ranges::count(fleets, i, &FleetControl::source) == 1)
      fleet.estimated = false;
  }
  return part;
}

}  // namespace gpufish::sca
