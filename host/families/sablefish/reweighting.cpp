#include "host/families/sablefish/reweighting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/effects.hpp"
#include "host/results/results.hpp"

namespace gpufish::sablefish {

BaseFit fit_reweighted(Data data, const Settings& settings, Problem problem,
                       const std::function<Fit(Problem&)>& fit) {
  constexpr int kMostRefits = 10;
  const std::size_t main = problem.main_quantity();
  const std::string label = problem.quantities()[main].label();
  Table table({"round", "objective", label, "set", "total_n", "max_sdnr", "limit"});
  BaseFit base{std::move(problem)};
  for (int round = 0; base.shortfall.empty(); ++round) {
    if (round > 0) base.problem = make_problem(data, settings);
    base.fit = fit(base.problem);
    if (!has_estimates(base.fit.status)) break;
    const std::vector<SampleSet> sets =
        weigh_samples(data, settings, whole_point(base.problem, base.fit));
    base.summary += fmt::format("Round {}: objective {:.5f}, {} = {}\n", round, base.fit.objective,
                                label, rounded(base.fit.values[main]));
    for (const SampleSet& set : sets) {
      table.row(round, base.fit.objective, base.fit.values[main], set.name, set.total_size,
                set.largest_sdnr, set.limit);
      base.summary +=
          fmt::format("  {:<10} total n {:>6}, largest SDNR {:.3f}, {} its limit of {:.3f}\n",
                      set.name, rounded(set.total_size), set.largest_sdnr,
                      set.passes() ? "below" : "NOT below", set.limit);
    }
    if (std::ranges::all_of(sets, &SampleSet::passes)) break;
    if (round == kMostRefits)
      base.shortfall = fmt::format("an SDNR is still too high after {} refits", kMostRefits);
  }
  if (!base.summary.empty()) base.files.push_back(csv_file("reweighting.csv", std::move(table)));
  return base;
}

}  // namespace gpufish::sablefish
