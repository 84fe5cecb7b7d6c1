// Abundance, by Horvitz and Thompson's estimator: each fish in the catch stands for 1 / its chance
// of being there.
#include "models/releases/totals.hpp"

#include <numeric>

#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

constexpr double kNextToNone = 1e-12;  // so that an empty catch has derivatives

class Totals {
 public:
  Totals(const Data& data, const Form& form, Rates& rates, const std::vector<Catch>& catches,
         const Array<>& errors)
      : data_(data),
        form_(form),
        errors_(errors),
        returns_(data.season_count(), data.site_count()),
        repeats_(returns_) {
    for (const Tally& x : data.tallies) {
      repeats_(x.season, x.site) += std::reduce(x.again.begin(), x.again.end());
      for (int t = x.season + 1; t < data.season_count(); ++t) {
        for (int site = 0; site < data.site_count(); ++site)
          returns_(t, site) += x.fates[data.fate_of(x.season, t, site)];
      }
    }
    for (std::size_t i = 0; i < catches.size(); ++i) {
      const Tally& tally = data.tallies[i];
      if (form.measured(tally.season, tally.site) == 0) continue;
      const Cell at{tally.kind, tally.season, tally.site, tally.size};
      const Catch& own = catches[i];
      for (const bool of_present : {false, true}) {
        if (of_present && !form.reports_present) continue;
        const Real each = 1.0 / ((own.uncaught ? 1.0 : rates.detection(at)) *
                                 (of_present ? 1.0 : rates.share_present(at)));
        const auto add = [&](bool of_adults, const Real& fish) {
          Total& total = parts_[{tally.season, tally.site, data.kinds[tally.kind].group,
                                 of_adults ? 1 : 0, of_present ? 1 : 0}];
          total.fish += fish * each;
          total.variance += fish * each * (each - 1.0);
        };
        add(false, own.fish + own.uncaught.value_or(0.0));
        if (data.counts_adults) add(true, own.adults);
      }
    }
  }

  Real of(const Subtotal& wanted) const {
    if (!wanted.of_present && !form_.counts_absent) return kMissing;
    Vector sites;
    for (int site = 0; site < data_.site_count(); ++site) {
      if (wanted.site != kAll && wanted.site != site) continue;
      const std::optional<Real> fish = form_.measured(wanted.season, site) != 0
                                           ? measured(wanted, wanted.season, site, true)
                                           : interpolated(wanted, site);
      if (!fish) return kMissing;
      sites.push_back(*fish);
    }
    return sum(sites);
  }

 private:
  Real measured(const Subtotal& wanted, int season, int site, bool with_luck) const {
    Total total{kNextToNone, kNextToNone * kNextToNone};
    for (int group = 0; group < data_.group_count(); ++group) {
      const auto part =
          parts_.find({season, site, group, wanted.of_adults ? 1 : 0, wanted.of_present ? 1 : 0});
      if (part == parts_.end() || !wanted.holds(site, group)) continue;
      total.fish += part->second.fish;
      total.variance += part->second.variance;
    }
    if (!with_luck) return total.fish;
    if (!wanted.of_present && !form_.full_likelihood)
      total.allow_for_share_in_p(share_in_p(wanted, season));
    return total.with_error(errors_(season, site));
  }

  // How far the chance of capture rests on these fish's having come back from earlier seasons.
  double share_in_p(Subtotal wanted, int season) const {
    const Varies& varies = form_.rates[kCapture].varies;
    wanted.season = season;
    double own = 0.0;
    double all = 0.0;
    for (int site = 0; site < data_.site_count(); ++site) {
      const bool is_wanted = wanted.holds(site, wanted.group);
      own += is_wanted ? returns_(season, site) : 0.0;
      for (int t = 0; t < data_.season_count(); ++t) {
        if ((t == season || !varies.time) && (is_wanted || !varies.site))
          all += returns_(t, site) + repeats_(t, site);
      }
    }
    const double part =
        wanted.caught(data_) / std::max(1.0, Subtotal{season, wanted.site}.caught(data_));
    return part * own / std::max(1.0, all);
  }

  // The log of a site's fish is taken for a random walk, whose steps are as large as those between
  // its measured seasons.
  std::optional<Real> interpolated(const Subtotal& wanted, int site) const {
    if (!form_.fills_gaps || wanted.of_present) return {};
    std::vector<std::pair<double, int>> known;  // years from the season that is wanted
    double now = 0.0;
    for (int t = 0; t < wanted.season; ++t) now -= data_.seasons[t].interval;
    for (int t = 0; t < data_.season_count(); now += data_.seasons[t++].interval) {
      if (form_.measured(t, site) != 0) known.emplace_back(now, t);
    }
    if (known.size() < 2) return {};
    const auto level = [&](std::size_t k, bool with_luck) {
      return log(1.0 + measured(wanted, known[k].second, site, with_luck));
    };
    Vector squares;
    for (std::size_t k = 1; k < known.size(); ++k)
      squares.push_back(square(level(k, false) - level(k - 1, false)));
    constexpr double kLeastYearlyVariance = 0.01;
    const Real yearly =
        kLeastYearlyVariance + sum(squares) / (known.back().first - known.front().first);
    const std::size_t next = std::ranges::upper_bound(known, std::pair{0.0, 0}) - known.begin();
    const std::size_t before = std::max<std::size_t>(next, 1) - 1;
    const std::size_t after = std::min(next, known.size() - 1);
    const double since = std::abs(known[before].first);
    const double until = std::abs(known[after].first);
    const double share = since / (since + until);
    const double years = before == after ? since : share * until;
    return exp((1.0 - share) * level(before, true) + share * level(after, true) +
               errors_(wanted.season, site) * sqrt(yearly * years));
  }

  const Data& data_;
  const Form& form_;
  const Array<>& errors_;
  // Recaptures by season and site: of fish from earlier seasons, and within the season.
  Array<double> returns_;
  Array<double> repeats_;
  std::map<std::array<int, 5>, Total> parts_;  // by the members of a Subtotal
};

}  // namespace

Quantity Subtotal::quantity(const Data& data) const {
  const char* whole = of_present ? (of_adults ? "adults_present" : "present")
                                 : (of_adults ? "adults" : "abundance");
  return {.name = name_at(whole, group == kAll ? "" : data.groups[group],
                          site == kAll ? "" : data.sites[site]),
          .index = data.seasons[season].name,
          .count = FishCount::kWhole};
}

double Subtotal::caught(const Data& data) const {
  double fish = 0.0;
  for (const Tally& tally : data.tallies) {
    if (tally.season == season && holds(tally.site, data.kinds[tally.kind].group))
      fish += of_adults ? tally.adults : tally.caught;
  }
  return fish;
}

std::vector<Subtotal> subtotals(const Data& data, const Form& form) {
  std::vector<Subtotal> all;
  for (int site = kAll; site < (data.site_count() > 1 ? data.site_count() : 0); ++site) {
    for (int group = kAll; group < (data.group_count() > 1 ? data.group_count() : 0); ++group) {
      for (const bool of_present : {false, true}) {
        for (const bool of_adults : {true, false}) {
          if ((of_adults && !data.counts_adults) || (of_present && !form.reports_present)) continue;
          for (int t = 0; t < data.season_count(); ++t)
            all.push_back({t, site, group, of_adults, of_present});
        }
      }
    }
  }
  return all;
}

std::string label_of(const Tally& tally, const Data& data) {
  return joined({data.seasons[tally.season].name, data.groups[data.kinds[tally.kind].group],
                 data.sites[tally.site]},
                ":");
}

Array<> catch_errors(Model& model, const Data& data, const Form& form) {
  Array<> errors(data.season_count(), data.site_count());
  if (form.full_likelihood && !form.has_absence() && !form.fills_gaps) return errors;
  for (int t = 0; t < data.season_count(); ++t) {
    for (int site = 0; site < data.site_count(); ++site)
      errors(t, site) = catch_error(model, joined({data.seasons[t].name, data.sites[site]}, ":"));
  }
  return errors;
}

void report_totals(Model& model, const Data& data, const Form& form, Rates& rates,
                   const std::vector<Catch>& catches, const Array<>& errors) {
  const Totals totals(data, form, rates, catches, errors);
  for (const Subtotal& each : subtotals(data, form)) {
    Quantity quantity = each.quantity(data);
    if (!form.is_for_trials) quantity.lowest = each.caught(data);
    output_unless_withheld(model, form, quantity, totals.of(each));
  }
  if (data.seasons.back().year > data.seasons[0].year) {
    const auto last = std::ranges::find(data.seasons, data.seasons.back().year, &Season::year);
    const auto total_in = [&](auto season) {
      return totals.of({static_cast<int>(season), kAll, kAll, data.counts_adults});
    };
    output_unless_withheld(model, form,
                           {.name = "depletion", .index = {}, .count = FishCount::kWhole},
                           total_in(last - data.seasons.begin()) / total_in(0));
  }
  for (std::size_t i = 0; i < catches.size(); ++i) {
    if (const std::optional<Real>& uncaught = catches[i].uncaught)
      output_unless_withheld(model, form, {"never_caught", label_of(data.tallies[i], data)},
                             *uncaught);
  }
}

}  // namespace gpufish::robust
