#include "host/families/robust/ranking.hpp"

#include <fmt/ranges.h>

#include <numeric>

#include "host/families/robust/fitting.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"
#include "models/releases/criteria.hpp"

namespace gpufish::robust {
namespace {

struct Ranked {
  std::size_t place = 0;
  double aicc = kMissing;  // if it did not converge
  double weight = kMissing;
};

// -2 log L where each history has its own chance, given its first capture. MARK's deviance is the
// excess over that. There is none for fish that have measures, or with the full likelihood.
double saturated_fit(const Candidates& all) {
  const Study& study = all.study;
  if (all.forms[0].full_likelihood || all.data->sizes() > 1 ||
      std::ssize(all.data->kinds) > all.data->group_count())
    return kMissing;
  std::map<std::vector<double>, std::map<std::vector<int>, double>> cohorts;
  for (std::size_t i = 0; i < study.animals.size(); ++i) {
    const Animal& x = study.animals[i];
    std::vector<double> cohort{1.0 * x.visits[0].season, 1.0 * x.visits[0].site};
    for (const Covariate& trait : study.traits) cohort.push_back(trait.values[i]);
    std::vector<int> history = x.trips;
    for (const Visit& visit : x.visits) history.push_back(-1 - visit.site);
    history.push_back(x.recovered);
    if (x.removed) return kMissing;
    cohorts[cohort][history] += x.count;
  }
  double total = 0.0;
  for (const auto& [cohort, histories] : cohorts) {
    double released = 0.0;
    for (const auto& [history, count] : histories) released += count;
    for (const auto& [history, count] : histories)
      total -= 2.0 * count * std::log(count / released);
  }
  return total;
}

// Burnham and Anderson's (2004) variance, which includes the differences between forms. An output
// is averaged only if forms with 99% of the weight give it.
Table averages_of(const std::vector<Ranked>& ranks, const std::vector<BaseFit>& fits) {
  std::map<std::string, std::vector<std::pair<double, Estimate>>> given;
  for (const Ranked& each : ranks) {
    if (std::isnan(each.weight)) continue;
    for (const Estimate& row : estimates_of(fits[each.place].problem, fits[each.place].fit)) {
      if (!std::isnan(row.estimate)) given[row.quantity.label()].emplace_back(each.weight, row);
    }
  }
  Table table({"quantity", "index", "estimate", "se", "lower", "upper"});
  for (const Quantity& quantity : fits[ranks[0].place].problem.outputs) {
    if (!quantity.probability && quantity.count == FishCount::kNone) continue;
    double weights = 0.0;
    double mean = 0.0;
    double squares = 0.0;
    for (const auto& [weight, row] : given[quantity.label()]) {
      weights += weight;
      mean += weight * row.estimate;
    }
    mean = weights >= 0.99 ? mean / weights : kMissing;
    for (const auto& [weight, row] : given[quantity.label()])
      squares += weight * (std::pow(std::fmax(row.se, 0.0), 2) + std::pow(row.estimate - mean, 2));
    const Estimate row = hessian_estimate(quantity, mean, squares / weights);
    table.row(quantity.name, quantity.index, row.estimate, row.se, row.lower, row.upper);
  }
  return table;
}

std::string described(const Form& form) {
  std::vector<std::string> parts;
  for (int rate = 0; rate < kRates; ++rate) {
    if (form.rates[rate].exists())
      parts.push_back(fmt::format("{} {}", kRateNames[rate], form.rates[rate].formula));
  }
  return printable(fmt::format("{}", fmt::join(parts, "; ")));
}

}  // namespace

double sample_size_of(const Data& data) {
  double caught = 0.0;
  double captures = 0.0;
  double released = 0.0;
  for (const Tally& x : data.tallies) {
    caught += x.caught;
    captures += x.caught + std::reduce(x.again.begin(), x.again.end());
    if (x.fates.size() > 1) released += std::reduce(x.fates.begin(), x.fates.end());
  }
  if (data.season_count() == 1 && data.trips() > 1) return caught * data.trips();
  return data.trips() == data.season_count() ? released : captures;
}

double aicc_of(double objective, int parameters, double sample_size, double c_hat) {
  return aicc(objective, parameters + (c_hat > 1.0 ? 1.0 : 0.0), sample_size).value();
}

std::size_t rank_forms(const Candidates& candidates, std::vector<BaseFit>& fits) {
  const double size = sample_size_of(*candidates.data);
  const double c_hat = candidates.forms[0].c_hat;
  std::vector<Ranked> ranks;
  for (const BaseFit& x : fits) {
    const double aicc = aicc_of(x.fit.objective, parameter_count(x.problem), size, c_hat);
    ranks.push_back({ranks.size(), succeeded(x.fit.status) ? aicc : kMissing});
  }
  std::ranges::stable_sort(ranks, {}, [](const Ranked& x) { return std::fmin(x.aicc, kInfinity); });
  double total = 0.0;
  for (Ranked& x : ranks)
    total += std::fmax(0.0, x.weight = std::exp(0.5 * (ranks[0].aicc - x.aicc)));
  for (Ranked& x : ranks) x.weight /= total;

  BaseFit& best = fits[ranks[0].place];
  const char* criterion = c_hat > 1.0 ? "QAICc" : "AICc";
  Table table({"survival", "capture", "move", "away", "report", "status", "minus_2_log_l",
               "parameters", lower_case(criterion), "delta", "weight", "deviance", "sample_size",
               "at_bounds"});
  const auto print = [&](const auto&... cells) {
    best.summary += fmt::format(fmt::runtime("  {:>10} {:>12} {:>12} {:>8} {:>6}  {}\n"), cells...);
  };
  print("parameters", "-2 log L", criterion, "delta", "weight", "form");
  const double saturated = saturated_fit(candidates);
  for (const Ranked& x : ranks) {
    const auto& [problem, fit] = std::tie(fits[x.place].problem, fits[x.place].fit);
    const Form& form = candidates.forms[x.place];
    const double misfit = 2.0 * c_hat * fit.objective;
    for (const Predictor& rate : form.rates) table.add(rate.exists() ? rate.formula : "none");
    table.row(status_name(fit.status), misfit, parameter_count(problem), x.aicc,
              x.aicc - ranks[0].aicc, x.weight, misfit - saturated, size,
              fmt::format("{}", fmt::join(rates_at_bounds(problem, fit), "; ")));
    print(parameter_count(problem), fixed(misfit, 3),
          succeeded(fit.status) ? fixed(x.aicc, 3) : std::string(status_name(fit.status)),
          fixed(x.aicc - ranks[0].aicc, 2), fixed(x.weight, 3), described(form));
    if (!succeeded(fit.status) && x.place != ranks[0].place)
      best.doubts.push_back(Doubt::of("form",
                                      "the form {} did not converge ({}), so it has no weight",
                                      described(form), status_name(fit.status)));
  }
  best.files.push_back(csv_file("forms.csv", std::move(table)));
  if (fits.size() == 1) return 0;
  best.files.push_back(csv_file("averages.csv", averages_of(ranks, fits)));
  best.summary +=
      "The estimates are those of the first form; averages.csv has the weighted means\n";
  return ranks[0].place;
}

}  // namespace gpufish::robust
