#include "host/families/robust/study.hpp"

#include <map>

#include "host/input/rows.hpp"

namespace gpufish::robust {

Covariate covariate_of(std::string name, const std::vector<std::string>& texts, bool as_factor) {
  struct Value {
    std::optional<double> number;
    std::pair<double, std::string> key;
  };
  std::map<std::string_view, Value> values;
  std::map<std::pair<double, std::string>, std::string_view> levels;
  for (const std::string& text : texts) {
    if (!text.empty()) values.try_emplace(text);
  }
  for (auto& [text, value] : values) {
    value.number = parse_number(text);
    value.key = {value.number.value_or(kInfinity), value.number ? "" : value_key(text)};
    levels.try_emplace(value.key, value.number ? without_zero_fraction(text) : text);
    as_factor = as_factor || !value.number;
  }
  Covariate covariate{std::move(name)};
  for (const auto& [key, text] : levels) {
    if (as_factor) covariate.levels.emplace_back(text);
  }
  int place = 0;
  std::map<std::pair<double, std::string>, int> places;
  for (const auto& [key, text] : levels) places[key] = place++;
  for (auto& [text, value] : values) {
    if (as_factor) value.number = places[value.key];
  }
  for (const std::string& text : texts)
    covariate.values.push_back(text.empty() ? kMissing : values[text].number.value_or(kMissing));
  return covariate;
}

int longest_gap_in(std::span<const Trip> trips) {
  constexpr double kLeastShare = 0.2;
  double all = 0.0;
  for (const Trip& trip : trips) all += trip.records;
  int cut = 0;
  double longest = 0.0;
  double reached = -kInfinity;
  double before = 0.0;
  for (int j = 0; j < std::ssize(trips); before += trips[j++].records) {
    const double gap = trips[j].first_day - reached;
    if (gap > longest && std::min(before, all - before) >= kLeastShare * all)
      std::tie(longest, cut) = std::pair(gap, j);
    reached = std::max(reached, trips[j].last_day);
  }
  return cut;
}

void Study::name_seasons() {
  int part = 0;
  for (std::size_t t = 0; t < seasons.size(); ++t) {
    part = t > 0 && seasons[t].year == seasons[t - 1].year ? part + 1 : 1;
    seasons[t].name = std::to_string(seasons[t].year);
    if (part > 1) seasons[t].name += "." + std::to_string(part);
  }
}

void Study::end_with(int last_year) {
  std::erase_if(seasons, [&](const Season& x) { return x.year > last_year; });
  if (seasons.empty()) return animals.clear();
  calendar.resize(trips());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < animals.size(); ++i) {
    Animal animal = std::move(animals[i]);
    if (std::erase_if(animal.trips, [&](int trip) { return trip >= trips(); }) > 0)
      animal.removed = false;
    std::erase_if(animal.visits, [&](const Visit& x) { return x.season >= season_count(); });
    if (animal.recovered >= season_count()) animal.recovered = -1;
    if (animal.visits.empty()) continue;
    for (Covariate& trait : traits) trait.values[kept] = trait.values[i];
    animals[kept++] = std::move(animal);
  }
  animals.resize(kept);
  for (Covariate& trait : traits) trait.values.resize(kept);
}

double Study::repeats() const {
  double all = 0.0;
  for (const Animal& x : animals)
    all += x.count * static_cast<double>(x.trips.size() - x.visits.size());
  return all;
}

}  // namespace gpufish::robust
