#include "models/robust/equations.hpp"

#include <numeric>

#include "models/releases/criteria.hpp"
#include "models/robust/fates.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

class Likelihood {
 public:
  Likelihood(Model& model, const Data& data, const Form& form, Rates& rates)
      : model_(model), data_(data), form_(form), rates_(rates) {}

  // The season's own trips, given that a fish was caught on one of them.
  Catch observe_season(const Tally& tally) {
    const Cell at{tally.kind, tally.season, tally.site, tally.size};
    Catch all{model_.datum(tally.caught)};
    if (data_.counts_adults) all.adults = model_.datum(tally.adults);
    if (form_.full_likelihood && form_.measured(tally.season, tally.site) != 0)
      observe_uncaught(tally, all);

    const std::vector<int> trips = rates_.trips(at);
    const auto capture = [&](std::size_t j, int caught_before) {
      return rates_.chance(kCapture, {tally.kind, trips[j], tally.site, tally.size, caught_before});
    };
    // The chance of a first capture on each trip or a later one.
    Vector still(trips.size() + 1);
    for (std::size_t j = trips.size(); j-- > 0;)
      still[j] = capture(j, 0) + (1.0 - capture(j, 0)) * still[j + 1];
    Real waiting = all.fish;
    Real marked;
    for (std::size_t j = 0; j < trips.size(); ++j) {
      const int own = trips[j] - data_.seasons[tally.season].first_trip;
      const auto observe = [&](const char* series, double count, const Binomial& law) {
        const Real x = model_.observe(cell(series, tally.season, "trip", trips[j] + 1), count, law);
        add_saturated(law.trials, std::array{x});
        return x;
      };
      const Real again =
          j == 0 ? 0.0 : observe("repeat_captures", tally.again[own], {marked, capture(j, 1)});
      if (j + 1 == trips.size()) break;
      const Real first =
          observe("first_captures", tally.first[own], {waiting, capture(j, 0) / still[j]});
      waiting -= first;
      marked += first - removals(tally, own, first + again);
    }
    return all;
  }

  void observe_fates(const Tally& tally, const Vector& chances) {
    Multinomial law{std::reduce(tally.fates.begin(), tally.fates.end())};
    std::vector<double> counts;
    std::vector<std::pair<const char*, int>> places;
    const auto add = [&](int fate, const char* series, int season) {
      law.chances.push_back(chances[fate]);
      counts.push_back(tally.fates[fate]);
      places.emplace_back(series, season);
    };
    for (int t = tally.season; t < data_.intervals(); ++t) {
      if (data_.has_recoveries) add(data_.recovery_of(tally.season, t), "recoveries", t);
      for (int site = 0; t + 1 < data_.season_count() && site < data_.site_count(); ++site) {
        if (!data_.trips_at(t + 1, site).empty())
          add(data_.fate_of(tally.season, t + 1, site), "recaptures", t + 1);
      }
    }
    if (counts.empty()) return;
    add(static_cast<int>(chances.size()) - 1, "never_seen", tally.season);
    const auto cell_of = [&](int j) {
      return cell(places[j].first, places[j].second, "release_year",
                  data_.seasons[tally.season].year);
    };
    const Vector seen = model_.observe(cell_of, counts, law);
    add_saturated(sum(seen), seen);
  }

  Real deviance() const { return 2.0 * (form_.c_hat * model_.loss(kPart) - sum(saturated_)); }

 private:
  static constexpr const char* kPart = "nll_histories";

  ObservationCell cell(const char* series, int season, const char* column, int value) const {
    return {series, data_.seasons[season].year, {{column, value}}, 1.0 / form_.c_hat, true, kPart};
  }

  void add_saturated(const Real& trials, Reals counts) {
    if (model_.wants_outputs()) saturated_.push_back(saturated_loss(trials, counts));
  }

  // A replicate removes the same share of a trip's catch.
  Real removals(const Tally& tally, int trip, const Real& caught) {
    if (!data_.has_removals) return 0.0;
    const Datum removed = model_.datum(tally.removed[trip]);
    if (!model_.is_simulating() || tally.removed[trip] == 0.0) return removed;
    Stream stream = model_.stream(removed.place);
    const double share = tally.removed[trip] / (tally.first[trip] + tally.again[trip]);
    const Real drawn = Binomial{caught, share}.draw(stream, 1.0 / form_.c_hat);
    model_.simulate(removed, drawn);
    return drawn;
  }

  // The full likelihood has a parameter for the fish that were never caught.
  void observe_uncaught(const Tally& tally, Catch& all) {
    const Real uncaught = exp(model_.parameter({.name = "log_never_caught",
                                                .index = label_of(tally, data_),
                                                .start = std::log(tally.caught + 1.0),
                                                .scale = 0.5,
                                                .lowest = -15.0,
                                                .highest = 25.0,
                                                .log_count = true}));
    const Real detection = rates_.detection({tally.kind, tally.season, tally.site, tally.size});
    if (model_.is_simulating()) {
      const Datum caught{all.fish, static_cast<int>(model_.statement().data.size()) - 1};
      Stream stream = model_.stream(caught.place);
      all.fish =
          Binomial{floor(caught + uncaught + 0.5), detection}.draw(stream, 1.0 / form_.c_hat);
      model_.simulate(caught, all.fish);
    }
    model_.loss("nll_abundance") +=
        (Binomial{all.fish + uncaught, detection}.loss(all.fish) -
         log_gamma(all.fish + uncaught + 1.0) + log_gamma(uncaught + 1.0)) /
        form_.c_hat;
    all.uncaught = uncaught;
  }

  Model& model_;
  const Data& data_;
  const Form& form_;
  Rates& rates_;
  Vector saturated_;
};

}  // namespace

void equations(Model& model, const Data& data, const Form& form) {
  // The Hessian takes fewer passes if these come first, since they do not interact.
  const Array<> errors = catch_errors(model, data, form);
  Rates rates(model, data, form);
  Likelihood likelihood(model, data, form, rates);
  std::vector<Catch> catches;
  for (const std::span<const Tally> own : data.tallies_by_kind()) {
    const std::vector<Vector> fates = fates_of(own, data, form, rates);
    for (std::size_t i = 0; i < own.size(); ++i) {
      catches.push_back(likelihood.observe_season(own[i]));
      likelihood.observe_fates(own[i], fates[i]);
    }
  }
  if (!model.wants_outputs()) return;
  report_totals(model, data, form, rates, catches, errors);
  report_rates(model, data, form, rates);
  model.output({"count_deviance"}, likelihood.deviance());
}

}  // namespace gpufish::robust
