#include "host/families/cjs/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/effects.hpp"
#include "host/families/cjs/forms.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish::cjs {

Candidate::Candidate(const Form& form, const Problem& problem, const Fit& fit)
    : survival(name_of(form.survival)),
      capture(name_of(form.capture)),
      status(fit.status),
      objective(fit.objective) {
  for (const Figure& figure : problem.figures(whole_point(problem, fit))) {
    if (figure.quantity.name == "aicc_parameters") parameters = figure.value;
    if (figure.quantity.name == "aicc" && succeeded(status)) aicc = figure.value;
  }
}

void add_comparison(std::vector<Candidate> candidates, BaseFit& base) {
  const Candidate own = candidates.back();
  const auto rank = [](const Candidate& x) { return std::isnan(x.aicc) ? kInfinity : x.aicc; };
  std::ranges::stable_sort(candidates, {}, rank);
  const auto support = [&](const Candidate& x) {
    return std::exp(0.5 * (candidates[0].aicc - rank(x)));
  };
  // Burnham and Anderson (2002) find essentially no support for a form so far behind.
  constexpr double kFarWorse = 10.0;
  if (const Candidate& best = candidates[0]; own.aicc - best.aicc > kFarWorse) {
    base.doubts.push_back(
        {"form",
         fmt::format("the estimates are from a form whose AICc is {:.0f} above that of {}/{}. Fit "
                     "that one, with --survival-by and --capture-by",
                     own.aicc - best.aicc, printable(best.survival), printable(best.capture))});
  }
  double total = 0.0;
  for (const Candidate& each : candidates) total += support(each);

  Table table({"survival_by", "capture_by", "status", "objective", "parameters", "aicc",
               "delta_aicc", "weight"});
  const auto print = [&](const auto&... cells) {
    base.summary +=
        fmt::format(fmt::runtime("  {:<18} {:<18} {:>10} {:>12} {:>9} {:>7}\n"), cells...);
  };
  print("survival by", "capture by", "parameters", "AICc", "delta", "weight");
  for (const Candidate& each : candidates) {
    const double delta = each.aicc - candidates[0].aicc;
    const double weight = std::isnan(each.aicc) ? kMissing : support(each) / total;
    table.row(each.survival, each.capture, status_name(each.status), each.objective,
              each.parameters, each.aicc, delta, weight);
    print(printable(each.survival), printable(each.capture), each.parameters,
          succeeded(each.status) ? fixed(each.aicc, 2) : std::string(status_name(each.status)),
          fixed(delta, 2), fixed(weight, 3));
  }
  base.files.push_back(csv_file("forms.csv", std::move(table)));
}

}  // namespace gpufish::cjs
