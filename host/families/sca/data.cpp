#include "host/families/sca/data.hpp"

#include <fmt/format.h>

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
      .row(fleets, [](const Fleet& fleet) { return fleet.lengths.size(); });
  std::vector<std::pair<std::string, std::vector<Composition> Fleet::*>> kinds{
      {"Age", &Fleet::compositions}};
  if (std::ranges::any_of(fleets, [](const Fleet& fleet) { return !fleet.lengths.empty(); }))
    kinds.emplace_back("Length", &Fleet::lengths);
  for (const auto& [kind, list] : kinds)
    add_lists(out, kind + " compositions' years", fleets, list, &Composition::year);
  for (const auto& [kind, list] : kinds)
    add_lists(out, kind + " sample sizes", fleets, list, &Composition::sample_size);
  for (const auto& [kind, list] : kinds) {
    out.comment(kind + " compositions");
    for (const Fleet& fleet : fleets) {
      for (const Composition& each : fleet.*list) out.row(each.shares);
    }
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

std::string data_text(const Data& data) {
  const Fleets fisheries = std::span(data.fleets).first(data.fisheries);
  const Fleets indices = std::span(data.fleets).subspan(data.fisheries);
  AdmbText out;
  out.comment("First and last year").values(data.first_year, data.last_year);
  out.comment("First and last age").values(data.first_age, data.first_age + data.ages - 1);
  out.comment("The number of length bins, and their midpoints")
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
