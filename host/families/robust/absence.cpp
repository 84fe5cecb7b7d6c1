#include "host/families/robust/absence.hpp"

#include "host/engine/effects.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/results/results.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

// Totals rise ever faster with stay_away, so the delta method's tangent leaves their upper limits
// too low. This is the variance of a total's log that the chord to stay_away's own limit adds.
double variance_beyond_tangent(double leave, double stay_away, double se) {
  const double z = normal_quantile(0.975);
  const auto factor = [&](double stay) { return 1.0 + leave / (1.0 - stay); };
  // No error can be larger than that of a rate of which nothing is known, as at a bound.
  const double unknown = kMostStayAway / std::sqrt(12.0);
  const double highest = std::min(kMostStayAway, stay_away + z * std::fmin(se, unknown));
  const double chord = std::log(factor(highest) / factor(stay_away)) / z;
  const double tangent =
      std::fmax(se, 0.0) * leave / std::pow(1.0 - stay_away, 2) / factor(stay_away);
  return std::max(0.0, chord * chord - tangent * tangent);
}

void widen_totals(const Data& data, const Form& form, double variance, BaseFit& base) {
  std::set<std::string> labels;
  for (const Subtotal& x : subtotals(data, form)) {
    if (!x.of_present) labels.insert(x.quantity(data).label());
  }
  std::size_t q = base.problem.parameters.size();
  for (const Quantity& output : base.problem.outputs) {
    if (labels.contains(output.label()))
      base.fit.variances[q] += variance * std::pow(base.fit.values[q], 2);
    ++q;
  }
}

}  // namespace

void judge_absence(const Data& data, const Form& form, BaseFit& base) {
  constexpr double kLargestSoundError = 0.12;
  if (!form.remembers_absence()) return;
  if (!form.counts_absent) {
    base.doubts.push_back(
        {"absence",
         "stay_away is over 0.9, so fish that are away cannot be told from dead ones, and only "
         "those that are present are counted. If no fish stays away for so long, give --away '~ "
         "1'"});
    return;
  }
  std::map<std::string, Estimate> rows;
  for (const Estimate& row : estimates_of(base.problem, base.fit)) rows[row.quantity.label()] = row;
  Model model = Model::at(whole_point(base.problem, base.fit), {});
  catch_errors(model, data, form);
  Rates rates(model, data, form);
  std::optional<Estimate> doubted;
  std::vector<double> variances;
  for (RateOutput x : rate_outputs(data, form)) {
    if (x.name != "stay_away") continue;
    const Estimate& row = rows[x.quantity.label()];
    const bool is_weak =
        row.se > kLargestSoundError || (row.estimate > 0.0 && row.estimate < kNearBound);
    if (is_weak && !doubted) doubted = row;
    x.example.other = 0;
    variances.push_back(is_weak ? variance_beyond_tangent(rates.chance(kAway, x.example).value(),
                                                          row.estimate, row.se)
                                : 0.0);
  }
  if (!doubted) return;
  widen_totals(data, form, mean_of(variances), base);
  base.doubts.push_back(Doubt::of(
      "absence",
      "the data hardly say how long fish stay away ({} is {:.2f}, with an se of {}). The totals "
      "turn on that, "
      "and may be far off; the fish that are present are better known. More years would help",
      printable(doubted->quantity.label()), doubted->estimate, fixed(doubted->se, 2)));
}

}  // namespace gpufish::robust
