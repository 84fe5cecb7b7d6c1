#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

std::string name_of(Rate rate, int other, const Varies& varies) {
  if (rate == kCapture) return other == 1 ? "recapture_probability" : "capture_probability";
  if (rate == kAway && varies.other) return other == 1 ? "stay_away" : "leave";
  return rate == kAway ? "leave" : kRateNames[rate];
}

// A rate that changes with time has that for its index, and its place in its name.
Quantity quantity_of(const RateOutput& output, const Data& data) {
  const Cell& at = output.at;
  const std::string group = at.kind == kAll ? "" : data.groups[at.kind];
  std::string site = at.site == kAll ? "" : data.sites[at.site];
  if (output.rate == kMove) site += ">" + data.sites[at.other];
  if (at.time == kAll) {
    // An index of digits alone would pass for a year.
    const std::string place = joined({group, site}, ":");
    const bool is_number =
        !place.empty() && place.find_first_not_of("0123456789.-") == std::string::npos;
    return probability_named(output.name,
                             is_number ? (site.empty() ? "group " : "site ") + place : place);
  }
  return probability_named(name_at(output.name, group, site), output.rate == kCapture
                                                                  ? std::to_string(at.time + 1)
                                                                  : data.seasons[at.time].name);
}

void add_outputs(Rate rate, const Data& data, const Form& form, std::vector<RateOutput>& all) {
  const Predictor& predictor = form.rates[rate];
  Varies varies = form.reported[rate];
  if (rate == kMove) varies.site = varies.other = true;
  std::map<std::array<int, 4>, Cell> cells;
  const auto part = [](bool differs, int value) { return differs ? value : kAll; };
  for (int group = 0; group < data.group_count(); ++group) {
    for (int time = 0; time < predictor.times; ++time) {
      for (int site = 0; site < predictor.sites; ++site) {
        for (int other = 0; other < (varies.other ? predictor.others : 1); ++other) {
          const Cell at{group, time, site, data.usual_size, other};
          if (predictor.row(at) < 0) continue;
          cells.try_emplace(
              {rate == kMove ? site : other, part(varies.group, group),
               rate == kMove ? other : part(varies.site, site), part(varies.time, time)},
              at);
        }
      }
    }
  }
  for (const auto& [key, at] : cells) {
    RateOutput output{rate,
                      name_of(rate, at.other, varies),
                      {key[1], key[3], part(varies.site, at.site), at.size, at.other},
                      at};
    output.quantity = quantity_of(output, data);
    all.push_back(std::move(output));
  }
}

Real rate_at(Rates& rates, Rate rate, const Cell& at) {
  const Real p = rate == kMove ? rates.moves(at)[at.other] : rates.chance(rate, at);
  // At a bound, a standard error would mean nothing.
  return select(p < kNearBound || p > 1.0 - kNearBound, held_constant(p), p);
}

}  // namespace

std::vector<RateOutput> rate_outputs(const Data& data, const Form& form) {
  std::vector<RateOutput> all;
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport})
    add_outputs(rate, data, form, all);
  return all;
}

void report_rates(Model& model, const Data& data, const Form& form, Rates& rates) {
  std::map<std::string, std::vector<RateOutput>> by_length;
  for (const RateOutput& each : rate_outputs(data, form)) {
    output_unless_withheld(model, form, each.quantity, rate_at(rates, each.rate, each.example));
    if (form.reported[each.rate].size && !form.withheld.contains(each.quantity.label()))
      by_length[each.name].push_back(each);
  }
  constexpr int kMostPoints = 40;
  for (const auto& [name, outputs] : by_length) {
    std::set<std::string> lengths;
    for (int size = 0; size < data.sizes(); size += 1 + (data.sizes() - 1) / kMostPoints) {
      const std::string length = std::to_string(std::lround(data.lengths[size]));
      if (!lengths.insert(length).second) continue;
      Vector values;
      for (const RateOutput& each : outputs) {
        Cell at = each.example;
        at.size = size;
        values.push_back(rate_at(rates, each.rate, at));
      }
      output_unless_withheld(model, form, probability_named(name + "_at_length", length),
                             mean(values));
    }
  }
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport}) {
    const Predictor& predictor = form.rates[rate];
    for (const auto& [name, terms] : predictor.coefficients) {
      output_unless_withheld(model, form, {std::string("logit_") + kRateNames[rate], name, false},
                             rates.combined(rate, terms));
    }
    for (std::size_t k = 0; k < predictor.groupings.size(); ++k)
      model.output(spread_named(predictor.groupings[k].name + "_sd"), rates.spreads(rate)[k]);
  }
}

}  // namespace gpufish::robust
