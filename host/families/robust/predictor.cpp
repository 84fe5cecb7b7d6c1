#include "host/families/robust/predictor.hpp"

#include <fmt/ranges.h>

#include <map>
#include <stdexcept>

#include "host/families/robust/basis.hpp"
#include "host/input/text.hpp"

namespace gpufish::robust {
namespace {

constexpr double kLargestLogit = 12.0;
constexpr std::size_t kMostColumns = 1500;
constexpr std::array<double, kRates> kStartingLogits{0.5, -1.5, -2.0, -1.0, -2.0};

enum class Use { kNone, kOutputs, kLikelihood };

Use use_of(Rate rate, const Cell& at, const Data& data) {
  if (rate == kMove && at.other == at.site) return Use::kNone;
  if (rate != kCapture) return Use::kLikelihood;
  const int season = data.season_of(at.time);
  const std::vector<int> trips = data.trips_at(season, at.site);
  if (data.sampled(at.time, at.site) == 0 || (at.other == 1 && at.time == trips[0]))
    return Use::kNone;
  return season == 0 && trips.size() == 1 ? Use::kOutputs : Use::kLikelihood;
}

class PredictorBuilder {
 public:
  PredictorBuilder(Rate rate, const Formula& formula, std::span<const Fix> fixes,
                   const Study& study, const Data& data)
      : rate_(rate), formula_(formula), data_(data), result_{formula.text} {
    for (const Atom& atom : formula.atoms) {
      variables_.push_back(variable_of(atom, rate, study, data));
      result_.varies |= variables_.back().varies;
    }
    for (const Fix& fix : fixes) {
      if (fix.rate != rate) continue;
      fixes_.push_back(fix);
      result_.varies |= fix.varies();
    }
    result_.times = rate == kCapture ? data.trips() : data.intervals();
    if (rate == kMove || rate == kAway) result_.times = data.season_count() - 1;
    result_.sites = data.site_count();
    result_.sizes = result_.varies.size ? data.sizes() : 1;
    result_.others =
        rate == kMove ? data.site_count() : (rate == kCapture || rate == kAway ? 2 : 1);
    find_rows();
  }

  Predictor build(std::vector<std::string>& warnings) && {
    const std::vector<Combination> rows = design_matrix();
    const Basis basis = basis_of(rows, informed_, static_cast<int>(column_names_.size()));
    name_parameters(basis);
    for (std::size_t j = 0; j < column_names_.size(); ++j) {
      if (const auto& terms = basis.coefficients[j]) {
        result_.coefficients.emplace_back(column_names_[j], *terms);
      } else if (!basis.is_level[j]) {
        warnings.push_back(fmt::format(
            "--{}: the other terms leave {} nothing to explain, so it has no coefficient",
            kRateNames[rate_], shown(column_names_[j])));
      }
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      Predictor::Row& row = result_.rows[i];
      if (const auto& terms = basis.rows[i]) row.terms = *terms;
      has_value_[i] = !std::isnan(row.fixed) || (has_value_[i] && basis.rows[i]);
    }
    for (int& row : result_.row_at) row = row >= 0 && has_value_[row] ? row : -1;
    for (const Formula::Term& term : formula_.groupings) add_grouping(term);
    return std::move(result_);
  }

 private:
  void find_rows() {
    const int kinds = result_.varies.kind ? static_cast<int>(data_.kinds.size()) : 1;
    result_.row_at.assign(
        std::size_t{1} * kinds * result_.times * result_.sites * result_.sizes * result_.others,
        -1);
    // A group's average fish may be no real one.
    std::vector<bool> is_real(data_.kinds.size(), kinds == 1);
    for (const Tally& x : data_.tallies) is_real[x.kind] = true;
    Cell at;
    for (at.time = 0; at.time < result_.times; ++at.time) {
      for (at.site = 0; at.site < result_.sites; ++at.site) {
        for (at.other = 0; at.other < result_.others; ++at.other) {
          const Use use = use_of(rate_, at, data_);
          for (at.kind = 0; use != Use::kNone && at.kind < kinds; ++at.kind) {
            for (at.size = 0; at.size < result_.sizes; ++at.size)
              add_cell(at, is_real[at.kind] ? use : Use::kOutputs);
          }
        }
      }
    }
  }

  // No marked fish is away in the first season, and absence in the last interval cannot be told
  // from death. So those rates are their neighbours'.
  Cell tied(Cell at) const {
    if (rate_ != kAway) return at;
    if (at.other == 1 && result_.varies.other) at.time = std::max(at.time, 1);
    at.time = std::max(0, std::min(at.time, result_.times - 2));
    return at;
  }

  void add_cell(const Cell& at, Use use) {
    double fixed = -1.0;
    for (const Fix& fix : fixes_) fixed = fix.holds(at, data_) ? fix.value : fixed;
    std::vector<double> values;
    for (const Variable& x : variables_) {
      values.push_back(fixed >= 0.0 ? 0.0 : x.at(x.is_factor() ? tied(at) : at));
      if (std::isfinite(values.back())) continue;
      throw std::invalid_argument(fmt::format(
          "{} has no finite value in {} {}{}", shown(x.name), rate_ == kCapture ? "trip" : "season",
          rate_ == kCapture ? std::to_string(at.time + 1) : data_.seasons[at.time].name,
          data_.site_count() > 1 ? ", at " + shown(data_.sites[at.site]) : ""));
    }
    values.push_back(fixed);
    const auto [found, is_new] = places_.try_emplace(std::move(values), values_.size());
    if (is_new) {
      values_.push_back(&found->first);
      informed_.push_back(false);
      result_.rows.push_back({.fixed = fixed < 0.0 ? kMissing : fixed});
    }
    if (use == Use::kLikelihood && fixed < 0.0) informed_[found->second] = true;
    result_.row_at[result_.place(at)] = found->second;
  }

  // By atom of a term: the level that has no column, or -1. As in R, a factor has one if the term
  // without that factor is in the formula too.
  std::vector<int> reference_levels(const Formula::Term& term, bool& has_constant) const {
    std::vector<int> levels;
    for (const int atom : term) {
      Formula::Term rest = term;
      std::erase(rest, atom);
      const bool is_factor = variables_[atom].is_factor();
      const bool has_margin =
          rest.empty() ? has_constant : std::ranges::count(formula_.terms, rest) > 0;
      has_constant = has_constant || (rest.empty() && is_factor);
      double first = kInfinity;
      for (std::size_t i = 0; i < values_.size(); ++i) {
        if (informed_[i]) first = std::min(first, (*values_[i])[atom]);
      }
      levels.push_back(is_factor && has_margin && first < kInfinity ? static_cast<int>(first) : -1);
    }
    return levels;
  }

  std::string described(int atom, double value) const {
    const Variable& x = variables_[atom];
    return x.is_factor() ? x.name + " " + x.levels[static_cast<int>(value)] : x.name;
  }

  void add_columns(const Formula::Term& term, const std::vector<int>& references,
                   std::vector<Combination>& rows) {
    // By levels, the last factor's first: the rows that have the column, with their values.
    std::map<std::vector<int>, Combination> columns;
    for (int i = 0; i < std::ssize(rows); ++i) {
      double value = std::isnan(result_.rows[i].fixed) ? 1.0 : 0.0;
      std::vector<int> levels;
      for (std::size_t k = term.size(); k-- > 0;) {
        const double own = (*values_[i])[term[k]];
        const bool is_factor = variables_[term[k]].is_factor();
        value *= is_factor ? (own == references[k] ? 0.0 : 1.0) : own;
        if (is_factor) levels.push_back(static_cast<int>(own));
      }
      if (value != 0.0) columns[levels].emplace_back(i, value);
    }
    for (const auto& [levels, entries] : columns) {
      const bool is_informed =
          std::ranges::any_of(entries, [&](const auto& x) { return informed_[x.first]; });
      for (const auto& [row, value] : entries) {
        if (is_informed) rows[row].emplace_back(column_names_.size(), value);
        if (!is_informed) has_value_[row] = false;
      }
      if (!is_informed) continue;
      std::vector<std::string> parts;
      for (const int atom : term)
        parts.push_back(described(atom, (*values_[entries[0].first])[atom]));
      column_names_.push_back(term.empty() ? "intercept"
                                           : fmt::format("{}", fmt::join(parts, ":")));
    }
    if (column_names_.size() > kMostColumns)
      throw std::invalid_argument(fmt::format("it has over {} coefficients", kMostColumns));
  }

  std::vector<Combination> design_matrix() {
    std::vector<Combination> rows(values_.size());
    has_value_.assign(rows.size(), true);
    bool has_constant = formula_.has_intercept;
    if (has_constant) add_columns({}, {}, rows);
    for (const Formula::Term& term : formula_.terms)
      add_columns(term, reference_levels(term, has_constant), rows);
    return rows;
  }

  void name_parameters(const Basis& basis) {
    const std::string name = kRateNames[rate_];
    std::set<int> atoms;
    for (const Formula::Term& term : formula_.terms) atoms.insert(term.begin(), term.end());
    for (const int row : basis.level_rows) {
      std::vector<std::string> parts;
      for (const int atom : atoms) {
        const double value = (*values_[row])[atom];
        if (variables_[atom].is_factor() || (value == 1.0 && !variables_[atom].varies.size))
          parts.push_back(described(atom, value));
      }
      result_.parameters.push_back(
          {.name = name + "_level",
           .index = parts.empty() ? "first" : fmt::format("{}", fmt::join(parts, ":")),
           .start = kStartingLogits[rate_],
           .scale = 0.5,
           .lowest = -kLargestLogit,
           .highest = kLargestLogit});
    }
    for (const int column : basis.slope_columns) {
      result_.parameters.push_back({.name = name + "_slope",
                                    .index = column_names_[column],
                                    .scale = 0.2,
                                    .lowest = -kLargestLogit,
                                    .highest = kLargestLogit});
    }
  }

  void add_grouping(const Formula::Term& term) {
    Predictor::Grouping grouping{kRateNames[rate_]};
    for (const int atom : term) {
      if (!variables_[atom].is_factor())
        throw std::invalid_argument("a random effect needs a factor, such as season, after |");
      if (formula_.groupings.size() > 1) grouping.name += "_" + variables_[atom].name;
    }
    std::map<std::string, int> places;
    for (const bool adds : {true, false}) {
      for (std::size_t i = 0; i < values_.size(); ++i) {
        std::vector<std::string> parts;
        for (const int atom : term)
          parts.push_back(variables_[atom].levels[static_cast<int>((*values_[i])[atom])]);
        const std::string level = fmt::format("{}", fmt::join(parts, ":"));
        const bool is_free = std::isnan(result_.rows[i].fixed) && has_value_[i];
        if (adds && is_free && places.try_emplace(level, places.size()).second)
          grouping.levels.push_back(level);
        if (!adds) result_.rows[i].levels.push_back(is_free ? places[level] : -1);
      }
    }
    result_.groupings.push_back(std::move(grouping));
  }

  Rate rate_;
  const Formula& formula_;
  const Data& data_;
  Predictor result_;
  std::vector<Variable> variables_;
  std::vector<Fix> fixes_;
  // A row is each variable's value, and then the given rate or -1.
  std::map<std::vector<double>, int> places_;
  std::vector<const std::vector<double>*> values_;
  std::vector<bool> informed_;
  std::vector<bool> has_value_;
  std::vector<std::string> column_names_;
};

}  // namespace

Predictor predictor_of(Rate rate, const Formula& formula, std::span<const Fix> fixes,
                       const Study& study, const Data& data, std::vector<std::string>& warnings) {
  return PredictorBuilder(rate, formula, fixes, study, data).build(warnings);
}

}  // namespace gpufish::robust
