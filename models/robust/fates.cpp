#include "models/robust/fates.hpp"

namespace gpufish::robust {
namespace {

// A value for each state, by site and length class: for fish that are present, and then, if
// absence is remembered, for those that are away.
using Values = std::vector<Array<>>;

// From the end of one season to the end of the next: a fish survives, grows, moves, leaves or
// returns, and is caught or missed. Its matrices multiply from the right, which takes one pass for
// each fate, where passing forwards would take one for each class of each release.
class Passage {
 public:
  Passage(int kind, int interval, const Data& data, const Form& form, Rates& rates)
      : growth_(data.growth[interval]),
        survival_(data.site_count(), data.sizes()),
        recovered_(survival_),
        moves_(data.site_count(), data.sizes()),
        caught_(form.remembers_absence() ? 2 : 1, survival_),
        missed_(caught_),
        away_(caught_) {
    for (int site = 0; site < data.site_count(); ++site) {
      for (int size = 0; size < data.sizes(); ++size) {
        const Cell at{kind, interval, site, size};
        survival_(site, size) = rates.survival(at);
        if (data.has_recoveries)
          recovered_(site, size) = (1.0 - survival_(site, size)) * rates.chance(kReport, at);
        if (interval + 1 == data.season_count()) continue;
        moves_(site, size) = &rates.moves(at);
        const Real detection = rates.detection({kind, interval + 1, site, size});
        for (int was_away = 0; was_away < std::ssize(caught_); ++was_away) {
          const Real away = rates.chance(kAway, {kind, interval, site, size, was_away});
          const Real caught = caught_[was_away](site, size) = (1.0 - away) * detection;
          // If absence is not remembered, a fish that is away is merely one that was missed.
          if (form.remembers_absence()) away_[was_away](site, size) = away;
          missed_[was_away](site, size) = 1.0 - away_[was_away](site, size) - caught;
        }
      }
    }
  }

  Values chance_of_recovery() const { return {caught_.size(), recovered_}; }

  Values chance_of_capture(int at) const {
    return before_moving([&](int was_away, int site, int size) {
      return site == at ? caught_[was_away](site, size) : 0.0;
    });
  }

  // Of going unseen through the next season, and then meeting a fate.
  Values chance_before(const Values& later) const {
    return before_moving([&](int was_away, int site, int size) {
      return dot(std::array{missed_[was_away](site, size), away_[was_away](site, size)},
                 std::array{later.front()(site, size), later.back()(site, size)});
    });
  }

 private:
  template <class OnArrival>
  Values before_moving(const OnArrival& on_arrival) const {
    const int sites = survival_.rows();
    const int sizes = survival_.columns();
    Values values(caught_.size(), Array<>(sites, sizes));
    Array<> arrived(sizes, sites);
    Vector grown(sizes);
    for (int was_away = 0; was_away < std::ssize(values); ++was_away) {
      for (int size = 0; size < sizes; ++size) {
        for (int to = 0; to < sites; ++to) arrived(size, to) = on_arrival(was_away, to, size);
      }
      for (int site = 0; site < sites; ++site) {
        for (int size = 0; size < sizes; ++size)
          grown[size] = dot(*moves_(site, size), arrived.row(size));
        for (int size = 0; size < sizes; ++size)
          values[was_away](site, size) = survival_(site, size) * dot(grown, growth_.row(size));
      }
    }
    return values;
  }

  const Array<double>& growth_;
  Array<> survival_;
  Array<> recovered_;
  Array<const Vector*> moves_;
  // In the next season, of a fish that has lived and moved.
  Values caught_;
  Values missed_;
  Values away_;
};

}  // namespace

std::vector<Vector> fates_of(std::span<const Tally> tallies, const Data& data, const Form& form,
                             Rates& rates) {
  const int first = tallies[0].season;
  std::vector<Passage> passages;
  for (int t = first; t < data.intervals(); ++t)
    passages.emplace_back(tallies[0].kind, t, data, form, rates);
  std::vector<Vector> fates;
  for (const Tally& tally : tallies) fates.emplace_back(data.fate_count(tally.season));

  // `values` are the chances of a fate from the end of season `last`.
  const auto carry_back = [&](int last, Values values, const auto& place_for) {
    for (auto i = std::ssize(tallies); i-- > 0;) {
      const Tally& tally = tallies[i];
      for (; last > tally.season; --last) values = passages[last - 1 - first].chance_before(values);
      if (last == tally.season) fates[i][place_for(last)] = values[0](tally.site, tally.size);
    }
  };
  for (int t = first; t < data.intervals(); ++t) {
    const Passage& passage = passages[t - first];
    if (data.has_recoveries)
      carry_back(t, passage.chance_of_recovery(), [&](int x) { return data.recovery_of(x, t); });
    for (int site = 0; t + 1 < data.season_count() && site < data.site_count(); ++site) {
      if (data.trips_at(t + 1, site).empty()) continue;
      carry_back(t, passage.chance_of_capture(site),
                 [&](int x) { return data.fate_of(x, t + 1, site); });
    }
  }
  for (Vector& own : fates) own.back() = 1.0 - sum(own);
  return fates;
}

}  // namespace gpufish::robust
