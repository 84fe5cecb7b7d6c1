#include "models/robust/rates.hpp"

namespace gpufish::robust {

Rates::Rates(Model& model, const Data& data, const Form& form) : data_(data), form_(form) {
  for (int rate = 0; rate < kRates; ++rate) {
    const Predictor& predictor = form.rates[rate];
    Set& set = sets_[rate];
    set.chances.resize(predictor.rows.size());
    for (const ParameterFields& each : predictor.parameters)
      set.parameters.push_back(model.parameter(each));
    for (const Predictor::Grouping& grouping : predictor.groupings) {
      const Real sd = exp(model.parameter(log_sd_named("log_" + grouping.name + "_sd", 0.3)));
      set.spreads.push_back(sd);
      Vector& effects = set.effects.emplace_back();
      for (const std::string& level : grouping.levels) {
        effects.push_back(
            model.parameter({.name = grouping.name + "_dev", .index = level, .random = true}));
        model.loss("nll_" + grouping.name + "_dev") += Normal{0.0, sd}.loss(effects.back());
      }
    }
  }
}

Real Rates::combined(Rate rate, const Combination& terms) const {
  Vector parts;
  for (const auto& [place, weight] : terms) parts.push_back(weight * sets_[rate].parameters[place]);
  return sum(parts);
}

Real Rates::logit(Rate rate, int row) const {
  const Predictor::Row& own = form_.rates[rate].rows[row];
  Real total = combined(rate, own.terms);
  for (std::size_t k = 0; k < own.levels.size(); ++k) {
    if (own.levels[k] >= 0) total += sets_[rate].effects[k][own.levels[k]];
  }
  return total;
}

Real Rates::chance(Rate rate, const Cell& at) {
  const int row = form_.rates[rate].row(at);
  if (row < 0) return 0.0;
  const double fixed = form_.rates[rate].rows[row].fixed;
  std::optional<Real>& known = sets_[rate].chances[row];
  if (!known) known = std::isnan(fixed) ? logistic(logit(rate, row)) : fixed;
  return *known;
}

Real Rates::survival(const Cell& at) {
  const double years = data_.seasons[at.time].interval;
  const int row = form_.rates[kSurvival].row(at);
  if (years == 1.0 || row < 0) return chance(kSurvival, at);
  const double fixed = form_.rates[kSurvival].rows[row].fixed;
  if (!std::isnan(fixed)) return std::pow(fixed, years);
  const auto [known, is_new] = survivals_.try_emplace({row, years});
  if (is_new) known->second = pow(chance(kSurvival, at), years);
  return known->second;
}

const Vector& Rates::moves(Cell from) {
  const Predictor& predictor = form_.rates[kMove];
  const std::vector<int> rows = tabulated(data_.site_count(), [&](int to) {
    from.other = to;
    return predictor.row(from);
  });
  const auto [known, is_new] = moves_.try_emplace(rows);
  Vector& chances = known->second;
  if (!is_new) return chances;
  // Moves that are not given share what is left with staying, which has no row.
  const auto given = [&](int row) { return row < 0 ? kMissing : predictor.rows[row].fixed; };
  double left = 1.0;
  for (const int row : rows) {
    if (!std::isnan(given(row))) left -= given(row);
    chances.push_back(row < 0 ? 1.0 : (std::isnan(given(row)) ? exp(logit(kMove, row)) : 0.0));
  }
  chances = shares_of(chances) * left;
  for (std::size_t to = 0; to < rows.size(); ++to) {
    if (!std::isnan(given(rows[to]))) chances[to] = given(rows[to]);
  }
  return chances;
}

std::vector<int> Rates::trips(const Cell& in_season) const {
  std::vector<int> own = data_.trips_at(in_season.time, in_season.site);
  std::erase_if(own, [&](int trip) {
    const int row = form_.rates[kCapture].row({in_season.kind, trip, in_season.site});
    return std::ranges::count(data_.kinds[in_season.kind].unsought, trip) > 0 ||
           (row >= 0 && form_.rates[kCapture].rows[row].fixed == 0.0);
  });
  return own;
}

Real Rates::detection(const Cell& in_season) {
  const std::vector<int> own = trips(in_season);
  const auto on = [&](int trip) {
    return Cell{in_season.kind, trip, in_season.site, in_season.size};
  };
  const auto [known, is_new] = detections_.try_emplace(tabulated(
      static_cast<int>(own.size()), [&](int j) { return form_.rates[kCapture].row(on(own[j])); }));
  for (std::size_t j = 0; is_new && j < own.size(); ++j)
    known->second += (1.0 - known->second) * chance(kCapture, on(own[j]));
  return known->second;
}

Real Rates::share_present(const Cell& in_season) {
  if (!form_.has_absence()) return 1.0;
  Cell at = in_season;
  const auto away = [&](int interval, int was_away) {
    at.time = interval;
    at.other = was_away;
    return at;
  };
  Real share;
  std::vector<int> rows;
  for (int t = 0; t < std::max(1, in_season.time); ++t) {
    for (const int was_away : {0, 1}) rows.push_back(form_.rates[kAway].row(away(t, was_away)));
    // While the rates are those of the first interval, the share stays at their balance.
    const bool is_balanced =
        rows.size() == 2 || (rows.size() == 4 && rows[0] == rows[2] && rows[1] == rows[3]);
    if (is_balanced) rows.resize(2);
    const auto [known, is_new] = shares_.try_emplace(rows);
    if (is_new) {
      const Real leave = chance(kAway, away(t, 0));
      const Real back = 1.0 - chance(kAway, away(t, 1));
      known->second =
          is_balanced ? back / (back + leave) : share * (1.0 - leave) + (1.0 - share) * back;
    }
    share = known->second;
  }
  return share;
}

}  // namespace gpufish::robust
