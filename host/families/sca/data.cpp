#include "host/families/sca/data.hpp"

#include <fmt/format.h>

#include <functional>
#include <span>

#include "host/output/admb_text.hpp"

namespace gpufish::sca {
namespace {

using Fleets = std::span<const Fleet>;

void add_names(AdmbText& out, const std::string& kind, Fleets fleets) {
  std::string names = fleets.empty() ? "none" : "";
  for (const Fleet& fleet : fleets) names += (names.empty() ? "" : "%") + fleet.name;
  out.comment("The number of " + kind + ", and their names").values(fleets.size()).line(names);
}

// A line for each fleet.
template <class List, class Field>
void add_lists(AdmbText& out, std::string_view title, Fleets fleets, List list, Field field) {
  out.comment(title);
  for (const Fleet& fleet : fleets) out.row(fleet.*list, field);
}

void add_ages_and_weights(AdmbText& out, Fleets fleets, int ages) {
  out.comment("Counts of age compositions, then of length compositions")
      .row(fleets, [](const Fleet& fleet) { return fleet.compositions.size(); })
      .row(std::vector<double>(fleets.size()));
  add_lists(out, "Years of age compositions", fleets, &Fleet::compositions, &Composition::year);
  add_lists(out, "Sample sizes", fleets, &Fleet::compositions, &Composition::sample_size);
  out.comment("Age compositions");
  for (const Fleet& fleet : fleets) {
    for (const Composition& each : fleet.compositions) out.row(each.shares);
  }
  out.comment("Weights at age, a row a year");
  for (const Fleet& fleet : fleets) out.matrix(fleet.weights, ages);
}

void add_simulated(AdmbText& out, const Data& data, Fleets fisheries) {
  out.line("Additional output");
  for (const Fleet& fleet : fisheries) {
    for (int y = 0; y < data.years(); ++y)
      out.label(fleet.name).values(data.first_year + y, fleet.effort[y]);
  }
  for (const Fleet& fleet : fisheries) {
    std::vector<int> ages;
    ages.reserve(data.ages);
    for (int a = 0; a < data.ages; ++a) ages.push_back(data.first_age + a);
    out.label("Fishery Year").row(ages);
    for (const Composition& each : fleet.compositions)
      out.label(fmt::format("{} {}", fleet.name, each.year)).row(each.caught);
  }
}

}  // namespace

Data Data::peeled(int peel) const {
  Data part = *this;
  part.last_year -= peel;
  for (int i = 0; i < fleet_count() && peel > 0; ++i) {
    Fleet& fleet = part.fleets[i];
    std::erase_if(fleet.observations,
                  [&](const Observation& x) { return x.year > part.last_year; });
    fleet.weights.resize(std::size_t{1} * part.years() * ages);
    for (int dropped = 0; (i < fisheries || dropped < peel) && !fleet.compositions.empty() &&
                          fleet.compositions.back().year >= part.last_year;
         ++dropped)
      fleet.compositions.pop_back();
  }
  return part;
}

std::string data_text(const Data& data) {
  const Fleets fisheries = std::span(data.fleets).first(data.fisheries);
  const Fleets indices = std::span(data.fleets).subspan(data.fisheries);
  AdmbText out;
  out.comment("First and last year").values(data.first_year, data.last_year);
  out.comment("First and last age").values(data.first_age, data.first_age + data.ages - 1);
  out.comment("Length bins, which are not used")
      .values(data.length_bins.size())
      .row(data.length_bins);
  add_names(out, "fisheries", fisheries);
  add_lists(out, "Catches", fisheries, &Fleet::observations, &Observation::value);
  add_lists(out, "Their CVs", fisheries, &Fleet::observations, &Observation::cv);
  add_ages_and_weights(out, fisheries, data.ages);
  add_names(out, "indices", indices);
  out.comment("Counts of index values").row(indices, [](const Fleet& fleet) {
    return fleet.observations.size();
  });
  add_lists(out, "Their years", indices, &Fleet::observations, &Observation::year);
  out.comment("Months").row(indices, &Fleet::month);
  add_lists(out, "Values", indices, &Fleet::observations, &Observation::value);
  add_lists(out, "Standard errors", indices, &Fleet::observations,
            [](const Observation& x) { return x.cv * x.value; });
  add_ages_and_weights(out, indices, data.ages);
  out.comment("The population's weights").row(data.weights);
  out.comment("Shares mature").row(data.maturity);
  out.comment("Spawning month").values(data.spawning_month);
  out.comment("Ageing error").matrix(data.ageing, data.ages);
  if (!fisheries[0].effort.empty()) add_simulated(out, data, fisheries);
  return std::move(out).text();
}

}  // namespace gpufish::sca
