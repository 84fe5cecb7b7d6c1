#include "host/families/robust/variables.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "host/input/text.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish::robust {
namespace {

// `names` are by time, and equal ones are next to each other or are numbers.
Variable factor_in_time(const std::vector<std::string>& names) {
  Covariate own = covariate_of({}, names, true);
  return {{},
          std::move(own.levels),
          [values = std::move(own.values)](const Cell& at) { return values[at.time]; },
          {.time = true}};
}

std::optional<Variable> in_time(const std::string& name, Rate rate, const Data& data) {
  const int times = rate == kCapture ? data.trips() : data.season_count();
  const std::vector<int> seasons =
      tabulated(times, [&](int time) { return rate == kCapture ? data.season_of(time) : time; });
  const auto numbered_by = [&](const auto& number) {
    return factor_in_time(tabulated(times, [&](int time) {
      return std::to_string(number(time, data.seasons[seasons[time]]));
    }));
  };
  if (name == "season" || (name == "time" && rate != kCapture)) {
    return Variable{{},
                    tabulated(data.season_count(), [&](int t) { return data.seasons[t].name; }),
                    [=](const Cell& at) { return seasons[at.time]; },
                    {.time = true}};
  }
  if (name == "time" || name == "trip")
    return numbered_by([](int trip, const Season&) { return trip + 1; });
  if (name == "pass")
    return numbered_by([](int trip, const Season& x) { return trip - x.first_trip + 1; });
  if (name == "year") return numbered_by([](int, const Season& x) { return x.year; });
  if (name == "part") {
    return numbered_by([&](int, const Season& x) {
      return &x - &*std::ranges::find(data.seasons, x.year, &Season::year) + 1;
    });
  }
  if (name != "trend") return {};
  std::vector<double> years{0.0};
  for (const Season& season : data.seasons) years.push_back(years.back() + season.interval);
  const bool is_closed = data.season_count() == 1;
  return Variable{{},
                  {},
                  [=](const Cell& at) { return is_closed ? at.time : years[seasons[at.time]]; },
                  {.time = true}};
}

// Between seasons, a condition is the mean of the last season's trips, or a factor's first value.
Variable condition_variable(const Covariate& own, Rate rate, const Study& study) {
  const int sites = study.site_count();
  const auto on = [&own, sites](int trip, int site) { return own.values[trip * sites + site]; };
  Variable variable{{}, own.levels, {}, {.time = true}};
  for (int trip = 0; trip < study.trips(); ++trip) {
    double first = kMissing;
    for (int site = 0; site < sites; ++site) {
      if (std::isnan(first)) first = on(trip, site);
      variable.varies.site = variable.varies.site || std::abs(on(trip, site) - first) > 0.0;
    }
  }
  variable.at = [&own, &study, on, rate](const Cell& at) {
    if (rate == kCapture) return on(at.time, at.site);
    double total = 0.0;
    double count = 0.0;
    const Season& season = study.seasons[at.time];
    for (int trip = season.first_trip; trip < season.end_trip; ++trip) {
      if (std::isnan(on(trip, at.site)) || (count > 0.0 && !own.levels.empty())) continue;
      total += on(trip, at.site);
      count += 1.0;
    }
    return total / count;
  };
  return variable;
}

Variable plain_variable(const std::string& name, Rate rate, const Study& study, const Data& data) {
  const auto only_for = [&](std::string_view words, Rate own) {
    if (is_among(name, words) && rate != own)
      throw std::invalid_argument(fmt::format("{} is a term of --{} alone", name, kRateNames[own]));
  };
  only_for("trip pass caught_before", kCapture);
  only_for("to", kMove);
  only_for("was_away", kAway);
  if (std::optional<Variable> found = in_time(name, rate, data)) return std::move(*found);
  const auto other = [](const Cell& at) { return at.other; };
  if (name == "caught_before" || name == "was_away") return {{}, {}, other, {.other = true}};
  if (name == "site" || name == "to") {
    if (data.site_count() < 2) throw std::invalid_argument("the data have only one site");
    if (name == "to") return {{}, data.sites, other, {.other = true}};
    return {{}, data.sites, [](const Cell& at) { return at.site; }, {.site = true}};
  }
  if (name == "length" && study.has_lengths)
    return {{}, {}, [&data](const Cell& at) { return data.lengths[at.size]; }, {.size = true}};
  if (const auto trait = std::ranges::find(study.traits, name, &Covariate::name);
      trait != study.traits.end()) {
    return {{},
            trait->levels,
            [&data, k = trait - study.traits.begin()](const Cell& at) {
              return data.kinds[at.kind].traits[k];
            },
            {.kind = true, .group = !trait->levels.empty()}};
  }
  if (const auto found = std::ranges::find(study.conditions, name, &Covariate::name);
      found != study.conditions.end())
    return condition_variable(*found, rate, study);
  throw std::invalid_argument(
      shown(name) +
      " is not a column of the records or of --covariates, nor one of --fish-covariates, nor year, "
      "season, part, trip, pass, time, trend, site, to, was_away or caught_before");
}

}  // namespace

bool is_built_in(const std::string& name) {
  return is_among(name, "year season part trip pass time trend site to was_away caught_before");
}

Variable variable_of(const Atom& atom, Rate rate, const Study& study, const Data& data) {
  Variable variable = plain_variable(atom.name, rate, study, data);
  variable.name = atom.text;
  if (atom.as_factor && !variable.is_factor() && !variable.varies.other)
    throw std::invalid_argument(shown(atom.name) + " cannot be made a factor");
  if (atom.powers.empty()) return variable;
  if (variable.is_factor())
    throw std::invalid_argument(shown(atom.name) + " is a factor, so it has no power or log");
  variable.at = [plain = variable.at, powers = atom.powers](const Cell& at) {
    double x = plain(at);
    for (const double power : powers) x = power == 0.0 ? std::log(x) : std::pow(x, power);
    return x;
  };
  return variable;
}

}  // namespace gpufish::robust
