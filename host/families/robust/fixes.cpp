#include "host/families/robust/fixes.hpp"

#include <fmt/ranges.h>

#include <map>
#include <stdexcept>

#include "host/input/rows.hpp"

namespace gpufish::robust {
namespace {

int place_among(const std::vector<std::string>& names, std::string_view word) {
  const auto found = std::ranges::find(names, value_key(word), value_key);
  return found == names.end() || word.empty() ? -1 : static_cast<int>(found - names.begin());
}

void narrow(Fix& fix, const std::string& word, const Data& data) {
  if (const std::vector<std::string> ends = split(word, '>');
      ends.size() == 2 && fix.rate == kMove && place_among(data.sites, word) < 0) {
    fix.site = place_among(data.sites, ends[0]);
    fix.other = place_among(data.sites, ends[1]);
    if (fix.site < 0 || fix.other < 0 || fix.site == fix.other)
      throw std::invalid_argument(shown(word) + " is no move between two of the sites " +
                                  listed(data.sites));
    return;
  }
  struct Meaning {
    std::string name;
    int Fix::*part;
    std::vector<std::string> values;
  };
  std::vector<std::string> found;
  for (const auto& [name, part, values] : std::initializer_list<Meaning>{
           {"group", &Fix::group, data.groups},
           {"site", &Fix::site, data.sites},
           {"trip", &Fix::trip, numbered(1, fix.rate == kCapture ? data.trips() : 0)},
           {"season", &Fix::season,
            tabulated(data.season_count(), [&](int t) { return data.seasons[t].name; })}}) {
    const bool is_named = word.starts_with(name + " ");
    const int place = place_among(values, is_named ? word.substr(name.size() + 1) : word);
    // A bare number is a trip, as it is in the outputs of capture.
    if (place < 0 || (part == &Fix::season && !found.empty() && found.back() == "trip " + word))
      continue;
    fix.*part = place;
    found.push_back(fmt::format("{} {}", name, word));
  }
  if (found.empty())
    throw std::invalid_argument(shown(word) + " is no group, site, season or trip of these data");
  if (found.size() > 1)
    throw std::invalid_argument(
        fmt::format("write {}", printable(fmt::format("{}", fmt::join(found, " or ")))));
}

}  // namespace

bool Fix::holds(const Cell& at, const Data& data) const {
  const auto is = [](int wanted, int own) { return wanted < 0 || wanted == own; };
  return is(group, data.kinds[at.kind].group) && is(trip, at.time) && is(site, at.site) &&
         is(other, at.other) && is(season, rate == kCapture ? data.season_of(at.time) : at.time);
}

Fix parse_fix(const std::string& text, const Data& data) {
  static const std::map<std::string, std::pair<Rate, int>, std::less<>> kNames{
      {"survival", {kSurvival, -1}}, {"capture", {kCapture, -1}}, {"p", {kCapture, -1}},
      {"recapture", {kCapture, 1}},  {"move", {kMove, -1}},       {"away", {kAway, -1}},
      {"leave", {kAway, 0}},         {"stay_away", {kAway, 1}},   {"report", {kReport, -1}}};
  const std::size_t equals = std::min(text.rfind('='), text.size());
  const std::string label(trimmed(std::string_view(text).substr(0, equals)));
  const std::size_t open = std::min(label.find('['), label.size());
  const auto name = kNames.find(lower_case(std::string(trimmed(label.substr(0, open)))));
  const double value =
      equals < text.size() ? parse_number(trimmed(text.substr(equals + 1))).value_or(-1.0) : -1.0;
  if (name == kNames.end() || (open < label.size() && !label.ends_with(']'))) {
    throw std::invalid_argument(
        "it must be as move[B>A]=0, for survival, capture, recapture, move, away, leave, stay_away "
        "or report");
  }
  if (value < 0.0 || value > 1.0) throw std::invalid_argument("it must end in = and 0 to 1");
  Fix fix{.rate = name->second.first, .value = value, .other = name->second.second};
  if (open == label.size()) return fix;
  for (const std::string& word : split(label.substr(open + 1, label.size() - open - 2), ':'))
    narrow(fix, word, data);
  return fix;
}

}  // namespace gpufish::robust
