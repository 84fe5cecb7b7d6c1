// Makes the tables of simulated populations on the device, where they stay for their fits.
#pragma once

#include "kernels/cuda/mixture_body.hpp"
#include "kernels/tables.hpp"

namespace gpufish::cuda {

// A block for each population.
struct TablesBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 256;
  resample::TablePlan plan;
  Rows<const std::int32_t> tallies;
  Rows<float> mixtures;  // by population and year
  Rows<double> keys;
  Rows<double> data;
  Rows<std::int32_t> living;  // a copy of the first tallies, for the host

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int own = block.index();
    const auto shares = [&](int year) {
      return resample::MixtureState(plan.mixture, mixtures[own * plan.years + year]).share;
    };
    resample::make_tables<2>(BlockTeam<Block>(block), plan, tallies[own], shares, keys[own],
                             data[own]);
    BlockTeam<Block>(block).for_each(static_cast<int>(living.width),
                                     [&](int i) { living[own][i] = tallies[own][i]; });
  }
};

// A block for each population. Its row of results is the cohorts' sizes, and then the Sizing.
struct CohortBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 32;
  resample::CohortPlan plan;
  Rows<double> data;
  Rows<double> scratch;
  Rows<double> results;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const BlockTeam<Block> team(block);
    const int own = block.index();
    team.for_each(plan.cohorts(), [&](int c) { results[own][c] = 0.0; });
    const resample::Sizing end =
        resample::CohortSizer(team, plan, data[own], scratch[own]).find(results[own]);
    team.once([&] { results[own][plan.cohorts()] = static_cast<int>(end); });
  }
};

template <class Space>
resample::CohortPlan cohort_plan(Space& space, const TableStore& store) {
  const int years = store.plan().years;
  return {years, store.ages, space.place(store.survivorship), space.place(store.taggable),
          space.place(std::vector<double>(store.taggable.size() * years))};
}

template <class Space>
std::vector<CohortSizes> size_cohorts(Space& space, const TableStore& store,
                                      std::size_t populations, const Rows<double>& data) {
  const resample::CohortPlan plan = cohort_plan(space, store);
  const CohortBody body{plan, data, take_rows<double>(space, populations, plan.scratch_size()),
                        take_rows<double>(space, populations, plan.cohorts() + 1)};
  space.launch(body, populations);
  std::vector<double> results(populations * body.results.width);
  space.download(std::span(results), body.results.first);
  space.wait();
  std::vector<CohortSizes> sizes;
  for (std::size_t first = 0; first < results.size(); first += body.results.width) {
    const auto end =
        static_cast<resample::Sizing>(static_cast<int>(results[first + plan.cohorts()]));
    sizes.push_back(cohort_sizes_of(end, std::span(results).subspan(first, plan.cohorts())));
  }
  return sizes;
}

// What `make_tables` and `size_cohorts` take once, and what they take for each population.
inline std::size_t bytes_shared_by_tables(const TableStore& store) {
  Measure measure;
  const resample::TablePlan plan = store.plan(placing_in(measure));
  cohort_plan(measure, store);
  return measure.bytes + MixtureBody::kLanes * bytes_for_mixture(plan.mixture);
}
inline std::size_t bytes_for_tables(const TableStore& store, std::size_t living) {
  const resample::TablePlan plan = store.plan();
  const resample::CohortPlan cohorts{plan.years, plan.ages};
  const int sizing = store.taggable.empty() ? 0 : cohorts.scratch_size() + cohorts.cohorts() + 1;
  return sizeof(double) * (plan.key_size() + sizing) + sizeof(std::int32_t) * living +
         plan.years * bytes_for_mixture(plan.mixture);
}

template <class Space>
void make_tables(Space& space, const TableStore& store, std::size_t populations,
                 const Rows<const std::int32_t>& tallies, const Rows<std::int32_t>& living,
                 const Rows<double>& data) {
  const resample::TablePlan plan = store.plan(placing_in(space));
  TablesBody body{plan, tallies, {}, take_rows<double>(space, populations, plan.key_size()),
                  data, living};
  if (plan.has_key()) {
    const int samples = static_cast<int>(populations) * plan.years;
    body.mixtures =
        fit_mixtures(space, plan.mixture,
                     {tallies.first + plan.first_marks, samples, plan.years, tallies.width});
  }
  space.launch(body, populations);
}

}  // namespace gpufish::cuda
