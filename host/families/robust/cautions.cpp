#include "host/families/robust/cautions.hpp"

#include <numeric>

#include "host/engine/effects.hpp"
#include "host/families/robust/absence.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/input/text.hpp"
#include "models/robust/fates.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

std::string place_of(const Data& data, int season, int site) {
  return printable(joined({data.sites[site], data.seasons[season].name}, " in "));
}

// Empty if there is none.
std::string impossible_in_season(const Tally& tally, const Data& data, Rates& rates) {
  const Season& season = data.seasons[tally.season];
  double marked = 0.0;
  double waiting = tally.caught;
  for (int j = 0; season.trips() > 1 && j < season.trips(); ++j) {
    Cell at{tally.kind, season.first_trip + j, tally.site, tally.size};
    for (const auto& [caught, sought] :
         {std::pair{tally.first[j], waiting}, {tally.again[j], marked}}) {
      const double p = rates.chance(kCapture, at).value();
      if ((p == 0.0 && caught > 0.0) || (p == 1.0 && caught < sought))
        return fmt::format("{} on trip {}", p == 0.0 ? "caught" : "missed", at.time + 1);
      at.other = 1;
    }
    waiting -= tally.first[j];
    marked += tally.first[j] - tally.removed[j];
  }
  return {};
}

[[noreturn]] void refuse_fate(const Study& study, const Data& data, const Tally& tally, int fate) {
  const Animal* example = nullptr;
  std::string what = "never seen again";
  for (const Animal& x : study.animals) {
    const auto visit = std::ranges::find(x.visits, tally.season, &Visit::season);
    if (visit == x.visits.end() || visit->site != tally.site) continue;
    const bool is_last = visit + 1 == x.visits.end();
    int own = x.recovered < 0 ? data.fate_count(tally.season) - 1
                              : data.recovery_of(tally.season, x.recovered);
    if (!is_last) own = data.fate_of(tally.season, visit[1].season, visit[1].site);
    if (own != fate || (is_last && x.removed)) continue;
    example = &x;
    if (!is_last) what = "next seen at " + place_of(data, visit[1].season, visit[1].site);
    if (is_last && x.recovered >= 0) what = "found dead after " + data.seasons[x.recovered].name;
    break;
  }
  refuse_at(study.file, example != nullptr ? example->line : 0,
            "--fix makes this history impossible: the fish was released at {}, and {}",
            place_of(data, tally.season, tally.site), what);
}

void doubt_gaps(const Data& data, const Form& form, BaseFit& base) {
  std::vector<std::string> gaps;
  std::vector<std::string> blanks;
  for (int t = 0; t < data.season_count(); ++t) {
    const bool has_any = std::ranges::count(form.measured.row(t), 0) < data.site_count();
    if (!has_any) blanks.push_back(data.seasons[t].name);
    for (int site = 0; has_any && site < data.site_count(); ++site) {
      if (form.measured(t, site) == 0) gaps.push_back(place_of(data, t, site));
    }
  }
  if (std::ssize(blanks) == data.season_count() && data.trips() > data.season_count()) {
    base.doubts.push_back({"form",
                           "with this form the data give no chance of capture, and so no "
                           "abundance. Try a simpler --capture, such as '~ 1'"});
  } else if (!blanks.empty()) {
    base.summary += fmt::format(
        "The data do not give the chance of capture in {}, so {}\n", listed(blanks),
        form.fills_gaps ? "totals there are carried over from other seasons, with wider intervals"
                        : "there is no abundance then");
  }
  if (gaps.empty()) return;
  base.doubts.push_back(Doubt::of(
      "sites", "these sites were not sampled, or have too few recaptures for an estimate: {}. {}",
      listed(gaps),
      form.fills_gaps
          ? "Their fish are interpolated from their other seasons, where they have two, so "
            "those totals rest on no data of their own"
          : "So those seasons have no total; --fill-gaps interpolates one"));
}

void doubt_detection(const Data& data, const Form& form, BaseFit& base) {
  constexpr double kLeastSoundDetection = 0.05;
  const Array<double> means = mean_detections(data, form, whole_point(base.problem, base.fit));
  std::vector<std::string> low;
  for (int t = 0; t < data.season_count(); ++t) {
    for (int site = 0; site < data.site_count(); ++site) {
      if (form.measured(t, site) != 0 && means(t, site) < kLeastSoundDetection)
        low.push_back(place_of(data, t, site));
    }
  }
  if (low.empty()) return;
  base.doubts.push_back(Doubt::of(
      "low_capture",
      "under 5% of the fish that are present are caught in a season, at {}. Each fish in the catch "
      "then stands for many, so those totals tend to be too high and turn on the form of "
      "--capture. "
      "Try a simpler form, or count only larger fish with --adult-length",
      listed(low)));
}

}  // namespace

void require_recaptures(const Study& study, bool has_records) {
  if (std::ranges::any_of(study.animals,
                          [](const Animal& x) { return x.trips.size() > 1 || x.recovered >= 0; }) ||
      (study.season_count() == 1 && study.trips() > 1 &&
       std::ranges::any_of(study.animals, &Animal::removed)))
    return;
  refuse_at(study.file, 0, "no fish was caught on two trips, so nothing can be estimated{}",
            has_records
                ? ". Captures within a week are one trip, unless a column trip or pass parts them"
                : "");
}

void refuse_impossible(const Study& study, const Data& data, const Form& form,
                       const Options& options) {
  Model model = Model::at({}, {});
  Rates rates(model, data, form);
  for (const std::span<const Tally> own : data.tallies_by_kind()) {
    const std::vector<Vector> chances = fates_of(own, data, form, rates);
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Tally& tally = own[i];
      if (tally.season + 1 < data.season_count() &&
          std::ranges::min(
              values_of(rates.moves({tally.kind, tally.season, tally.site, tally.size}))) < -1e-12)
        options.refuse("fix", "the moves from {} add up to over 1", shown(data.sites[tally.site]));
      if (const std::string what = impossible_in_season(tally, data, rates); !what.empty())
        options.refuse("fix", "makes a history impossible: a fish at {} was {}",
                       place_of(data, tally.season, tally.site), what);
      for (int fate = 0; fate < std::ssize(tally.fates); ++fate) {
        if (tally.fates[fate] > 0.0 && !(chances[i][fate].value() > 0.0))
          refuse_fate(study, data, tally, fate);
      }
    }
  }
}

Array<char> measured_seasons(const Data& data, const Form& form) {
  Array<char> measured(data.season_count(), data.site_count());
  for (const Tally& x : data.tallies) measured(x.season, x.site) = 1;
  const Predictor& capture = form.rates[kCapture];
  for (const Tally& x : data.tallies) {
    const std::vector<int> trips = data.trips_at(x.season, x.site);
    const auto row = [&](int trip) { return capture.row({x.kind, trip, x.site, x.size}); };
    if (std::ranges::any_of(trips, [&](int trip) { return row(trip) < 0; }) ||
        std::ranges::all_of(trips, [&](int trip) { return capture.rows[row(trip)].fixed == 0.0; }))
      measured(x.season, x.site) = 0;
    for (const int trip : data.kinds[x.kind].unsought) {
      if (trip < data.trips()) std::ranges::fill(measured.row(data.season_of(trip)), 0);
    }
  }
  return measured;
}

KnownAlive known_alive_in(const Study& study, std::optional<double> adult_length) {
  std::vector<double> all(study.seasons.size());
  std::vector<double> adults = all;
  for (const Animal& animal : study.animals) {
    const auto adult = std::ranges::find_if(animal.visits, [&](const Visit& x) {
      return x.length >= adult_length.value_or(kInfinity);
    });
    for (int t = animal.visits[0].season;
         t <= std::max(animal.visits.back().season, animal.recovered); ++t) {
      all[t] += animal.count;
      if (adult != animal.visits.end() && t >= adult->season) adults[t] += animal.count;
    }
  }
  // An estimate from one season's catch may fall below these by chance, if few fish are missed.
  const auto less_chance = [](double fish) { return std::floor(fish - 2.0 * std::sqrt(fish)); };
  KnownAlive known;
  for (std::size_t t = 0; t < all.size(); ++t) {
    known.emplace_back(Quantity{"abundance", study.seasons[t].name}.label(), less_chance(all[t]));
    if (adult_length)
      known.emplace_back(Quantity{"adults", study.seasons[t].name}.label(), less_chance(adults[t]));
  }
  return known;
}

Array<double> mean_detections(const Data& data, const Form& form, std::span<const double> point) {
  Model model = Model::at(point, {});
  catch_errors(model, data, form);
  Rates rates(model, data, form);
  Array<double> caught(data.season_count(), data.site_count());
  Array<double> present = caught;
  for (const Tally& x : data.tallies) {
    const double fish = data.counts_adults ? x.adults + 1e-9 * x.caught : x.caught;
    caught(x.season, x.site) += fish;
    present(x.season, x.site) += fish / rates.detection({x.kind, x.season, x.site, x.size}).value();
  }
  for (int t = 0; t < data.season_count(); ++t) {
    for (int site = 0; site < data.site_count(); ++site) caught(t, site) /= present(t, site);
  }
  return caught;
}

void judge_design(const Data& data, const Form& form, BaseFit& base) {
  doubt_gaps(data, form, base);
  doubt_detection(data, form, base);
  judge_absence(data, form, base);
  const std::vector<std::string> bounded = rates_at_bounds(base.problem, base.fit);
  if (!bounded.empty())
    base.summary +=
        fmt::format("At 0 or 1, and so taken as certain: {}\n", printable(listed(bounded)));
  if (form.withheld.empty()) return;
  base.summary +=
      fmt::format("The data cannot tell these apart from other rates, so they are NA: {}\n",
                  printable(listed({form.withheld.begin(), form.withheld.end()})));
}

}  // namespace gpufish::robust
