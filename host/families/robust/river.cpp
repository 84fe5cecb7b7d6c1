#include "host/families/robust/river.hpp"

#include <numeric>

namespace gpufish::robust {
namespace {

int pick(std::span<const double> chances, RandomStream& stream) {
  double left = stream.uniform();
  int chosen = 0;
  while (chosen + 1 < std::ssize(chances) && (left -= chances[chosen]) > 0.0) ++chosen;
  return chosen;
}

}  // namespace

double River::Sample::truth(const Subtotal& wanted) const {
  double total = 0.0;
  for (auto each = fish.lower_bound({wanted.season});
       each != fish.end() && each->first[0] == wanted.season; ++each) {
    const auto [season, site, group, is_adult, is_present] = each->first;
    if (wanted.holds(site, group) && (is_adult == 1 || !wanted.of_adults) &&
        (is_present == 1 || !wanted.of_present))
      total += each->second;
  }
  return total;
}

River::River(std::shared_ptr<const Data> data, const Form& form, std::span<const double> point,
             Schedule schedule, const Array<int>& copies, std::optional<double> adult_length)
    : data_(std::move(data)),
      schedule_(std::move(schedule)),
      adult_length_(adult_length.value_or(kInfinity)) {
  Model model = Model::at(point, {});
  catch_errors(model, *data_, form);
  Rates rates(model, *data_, form);
  for (int t = 0; t < data_->season_count(); ++t) {
    std::vector<State>& own =
        states_.emplace_back(place_of(static_cast<int>(data_->kinds.size()), 0, 0));
    for (std::size_t place = 0; place < own.size(); ++place) {
      const Fish x = fish_at(place);
      const auto chance = [&](Rate rate, int time, int other) {
        return time < 0 ? 0.0 : rates.chance(rate, {x.kind, time, x.site, x.size, other}).value();
      };
      const Cell at{x.kind, t, x.site, x.size};
      State& state = own[place];
      state.present = rates.share_present(at).value();
      for (int trip = schedule_.seasons[t].first_trip; trip < schedule_.seasons[t].end_trip;
           ++trip) {
        const int real = copies(trip, x.site);
        // A season's first trip has no chance of recapture of its own to lend to a later one.
        int later = real;
        if (const auto trips = data_->trips_at(t, x.site); real >= 0 && real == trips[0])
          later = trips.back();
        const bool has_later = real >= 0 && form.rates[kCapture].varies.other &&
                               form.rates[kCapture].row({x.kind, later, x.site, x.size, 1}) >= 0;
        state.capture.push_back({chance(kCapture, real, 0), has_later ? chance(kCapture, later, 1)
                                                                      : chance(kCapture, real, 0)});
      }
      if (t == data_->intervals()) continue;
      state.survival = rates.survival(at).value();
      state.report = chance(kReport, t, 0);
      if (t + 1 == data_->season_count()) continue;
      state.moves = values_of(rates.moves(at));
      state.away = {chance(kAway, t, 0), chance(kAway, t, 1)};
    }
  }
  for (const Tally& x : data_->tallies) {
    if (form.measured(x.season, x.site) == 0) continue;
    State& state = states_[x.season][place_of(x.kind, x.site, x.size)];
    state.fish =
        x.caught / (rates.detection({x.kind, x.season, x.site, x.size}).value() * state.present);
  }
  fill_gaps(form);
}

River::Fish River::fish_at(std::size_t place) const {
  const int own = static_cast<int>(place);
  return {own / data_->sizes() / data_->site_count(), own / data_->sizes() % data_->site_count(),
          own % data_->sizes()};
}

// Where the fit has no estimate, a site has the fish and the chances of capture of its nearest
// season that has one.
void River::fill_gaps(const Form& form) {
  for (int t = 0; t < data_->season_count(); ++t) {
    for (std::size_t place = 0; place < states_[t].size(); ++place) {
      const int site = fish_at(place).site;
      int nearest = -1;
      for (int other = 0; other < data_->season_count(); ++other) {
        if (form.measured(other, site) != 0 &&
            (nearest < 0 || std::abs(other - t) < std::abs(nearest - t)))
          nearest = other;
      }
      if (nearest < 0 || nearest == t) continue;
      const State& known = states_[nearest][place];
      State& state = states_[t][place];
      state.fish = known.fish;
      for (const int trip : schedule_.trips_at(t, site))
        state.capture[trip - schedule_.seasons[t].first_trip] = std::ranges::max(known.capture);
    }
  }
}

double River::most_fish() const {
  double most = 0.0;
  for (const std::vector<State>& season : states_) {
    double fish = 0.0;
    for (const State& state : season) fish += state.fish;
    most = std::max(most, fish);
  }
  return most;
}

// New fish make up each site's shortfall on the fit, in the states that lack most.
void River::recruit(int season, std::vector<Fish>& alive, RandomStream& stream) const {
  std::vector<double> lacking;
  for (const State& state : states_[season]) lacking.push_back(state.fish);
  for (const Fish& x : alive) --lacking[place_of(x.kind, x.site, x.size)];
  std::vector<double> net(data_->site_count());
  std::vector<double> gross = net;
  for (std::size_t place = 0; place < lacking.size(); ++place) {
    net[fish_at(place).site] += lacking[place];
    gross[fish_at(place).site] += std::max(0.0, lacking[place]);
  }
  for (std::size_t place = 0; place < lacking.size(); ++place) {
    Fish x = fish_at(place);
    if (lacking[place] <= 0.0 || net[x.site] <= 0.0) continue;
    for (auto left =
             static_cast<int>(lacking[place] * net[x.site] / gross[x.site] + stream.uniform());
         left > 0; --left) {
      x.is_away = stream.uniform() > states_[season][place].present;
      alive.push_back(x);
    }
  }
}

void River::seek(int season, Fish& fish, Sample& sample, RandomStream& stream) const {
  const double length = data_->lengths[fish.size];
  ++sample.fish[{season, fish.site, data_->kinds[fish.kind].group, length >= adult_length_ ? 1 : 0,
                 fish.is_away ? 0 : 1}];
  if (fish.is_away) return;
  int caught_before = 0;
  int trip = schedule_.seasons[season].first_trip;
  for (const std::array<double, 2>& chances : state_of(fish, season).capture) {
    if (stream.uniform() < chances[caught_before]) {
      if (fish.animal < 0) {
        fish.animal = static_cast<int>(sample.animals.size());
        sample.animals.emplace_back();
        sample.kinds.push_back(fish.kind);
      }
      Animal& animal = sample.animals[fish.animal];
      if (caught_before == 0) animal.visits.push_back({season, fish.site, length});
      animal.trips.push_back(trip);
      caught_before = 1;
    }
    ++trip;
  }
}

bool River::go_on(int season, Fish& fish, Sample& sample, RandomStream& stream) const {
  if (stream.uniform() > state_of(fish, season).survival) {
    if (fish.animal >= 0 && stream.uniform() < state_of(fish, season).report)
      sample.animals[fish.animal].recovered = season;
    return false;
  }
  if (season + 1 == data_->season_count()) return true;
  fish.size = pick(data_->growth[season].row(fish.size), stream);
  fish.site = pick(state_of(fish, season).moves, stream);
  fish.is_away = stream.uniform() < state_of(fish, season).away[fish.is_away ? 1 : 0];
  return true;
}

River::Sample River::sample(const StreamKey& key) const {
  Sample sample;
  std::vector<Fish> alive;
  for (int t = 0; t < data_->season_count(); ++t) {
    RandomStream stream(key, t);
    recruit(t, alive, stream);
    std::vector<Fish> survivors;
    for (Fish fish : alive) {
      seek(t, fish, sample, stream);
      if (go_on(t, fish, sample, stream)) survivors.push_back(fish);
    }
    alive = std::move(survivors);
  }
  return sample;
}

}  // namespace gpufish::robust
