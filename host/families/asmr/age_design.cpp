#include "host/families/asmr/age_design.hpp"

#include <algorithm>

#include "host/families/asmr/age_world.hpp"
#include "host/families/asmr/problem.hpp"
#include "host/families/asmr/projection.hpp"
#include "host/families/asmr/resimulator.hpp"
#include "host/families/asmr/table_file.hpp"
#include "host/families/asmr/tabulate.hpp"
#include "host/input/limits.hpp"
#include "host/simulation/captures.hpp"
#include "host/simulation/conditions.hpp"

namespace gpufish::asmr {
namespace {

Calendar read_calendar(Options& options, const Biology& biology, const Projection* start) {
  if (start == nullptr) {
    return {options.integer("first-year", 1989, 1000, 9000),
            options.integer("years", 21, 2, limits::kYears),
            0,
            1 - biology.ages(),
            1,
            biology.ages()};
  }
  const int past = start->tables.years;
  return {start->tables.first_year,
          past + options.integer("years", 10, 1, limits::kYears),
          past,
          past - 1,
          1,
          biology.ages()};
}

Histories histories_of(const Harvest& harvest, const Calendar& calendar) {
  Histories histories{calendar.first_year, calendar.years};
  for (const ibm::Event& event : harvest.events) {
    const auto later = static_cast<int>(histories.later_years.size());
    if (event.tagged == event.step) {
      histories.fish.push_back(
          {static_cast<double>(event.length), event.step, later, later, event.age});
    } else if (event.tagged >= 0) {
      histories.later_years.push_back(event.step);
      ++histories.fish.back().later_end;
    }
  }
  histories.sort();
  return histories;
}

class AgeDesign final : public FishDesign {
 public:
  AgeDesign(Options& options, DesignContext& context, std::shared_ptr<const Projection> start)
      : start_(std::move(start)),
        biology_(start_ ? start_->biology : read_biology(options)),
        rules_(read_rules(options)),
        ageing_(std::make_shared<Ageing>(options, context.inputs, biology_, rules_.min_length)),
        conditions_(options, read_calendar(options, biology_, start_.get()),
                    {2500, 0, biology_.mortality, 3, {0.25}}, biology_.linf),
        world_(read_age_world(options, context.inputs, biology_, *ageing_,
                              start_ ? start_->selectivity : std::vector<double>{})),
        shape_(
            complete_model(context.for_sweep ? read_variant(options) : Structure{.by_cohort = true},
                           biology_, blank_tables())) {
    if (biology_.lorenzen && !context.for_sweep && !start_) {
      options.refuse("survival", "a simulated fish's mortality always follows its own length");
    }
    conditions_.apply(world_);
    world_.by_tag_step = shape_.by_cohort;
    if (start_) world_.tag_bounds = start_->tag_bounds;
    tables_ = plan_tables();
  }

  bool has_records() const override { return !start_; }
  std::vector<Resample> resamplings() const override {
    return start_ ? FishDesign::resamplings() : every_resampling();
  }

  Population population(std::uint64_t seed, std::uint32_t replicate) const override {
    Population result = conditions_.population(world_, seed, replicate);
    if (!start_) return result;
    const int past = world_.first_sampled;
    ibm::Shoal& youngest = result.cohorts.front();
    youngest.count = std::max(youngest.count, start_->alive[0]);
    youngest.tag_bounds = 0;
    for (int a = 1; a < biology_.ages(); ++a)
      result.cohorts.push_back({past - 1 - a, a, 0, start_->alive[a], a * past});
    return result;
  }

  const TableStore* tables() const override { return &tables_; }
  const Calendar& calendar() const override { return conditions_.calendar(); }
  std::string records_csv(const Harvest& harvest) const override {
    return records_of(harvest, conditions_, rules_.first_month, false);
  }

  std::vector<OutputFile> table_files(const Population& /*population*/,
                                      const Harvest& harvest) const override {
    Tables tables = blank_tables();
    tables.counts = harvest.tables(tables_);
    return asmr::table_files(biology_, tables);
  }

  std::string truth_csv(const Population& population, const Harvest& harvest) const override {
    Table table({"quantity", "index", "value"});
    const std::vector<Quantity> outputs = problem().outputs;
    const std::vector<double> truth = true_outputs(shape_, population, harvest);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (!std::isnan(truth[i])) table.row(outputs[i].name, outputs[i].index, truth[i]);
    }
    return std::move(table).csv();
  }

  Problem problem() const override { return make_problem(shape_, biology_, blank_tables()); }

  Trial trial_of(const Population& population, const Harvest& harvest) const override {
    const Structure& model = shape_;
    Trial trial{harvest.tables(tables_),
                {},
                true_outputs(shape_, population, harvest),
                std::vector(model.output_count(), kMissing)};
    for (int t = std::max(0, calendar().first_recruited); t < model.years; ++t) {
      trial.unchanged[model.recruits(t)] =
          conditions_.unchanged_recruits(t, population.seed, population.replicate);
    }
    trial.draws = parametric_draws(shape_, trial.data);
    if (!harvest.events.empty()) {
      const auto histories = std::make_shared<Histories>(histories_of(harvest, calendar()));
      trial.draws = fish_draws(trial.draws, histories, ageing_, model.by_cohort);
      trial.resimulator = make_resimulator(shape_, histories, ageing_);
    }
    return trial;
  }

 private:
  Tables blank_tables() const {
    return {calendar().first_year, {calendar().years, biology_.ages()}};
  }

  // The real tables, if any, followed by the simulated years.
  TableStore plan_tables() const {
    const Structure& grid = shape_;
    TableStore store{.ages = grid.ages, .start = std::vector<double>(grid.data_size())};
    for (int t = 0; t < grid.years; ++t) {
      const bool real = t < world_.first_sampled;
      const Grid& past = real ? static_cast<const Grid&>(start_->tables) : grid;
      const auto add_row = [&](int from_real, int from_tallies, int to) {
        if (!real) return store.rows.push_back({from_tallies, to, 0});
        std::copy_n(&start_->tables.counts[from_real], grid.ages, &store.start[to]);
      };
      add_row(past.marks(t, 0), world_.cell(ibm::kMarks, t, 0), grid.marks(t, 0));
      add_row(past.recaptures(t, 0), world_.cell(ibm::kRecaptures, t, 0), grid.recaptures(t, 0));
      for (int k = 0; grid.by_cohort && k < t; ++k)
        add_row(past.recaptures(k, t, 0), world_.tag_cell(k, t, 0), grid.recaptures(k, t, 0));
    }
    store.end_year();  // without a key, they can all be added at once
    return store;
  }

  std::shared_ptr<const Projection> start_;
  Biology biology_;
  TaggingRules rules_;
  std::shared_ptr<const Ageing> ageing_;
  Conditions conditions_;
  WorldStore world_;
  Structure shape_;
  TableStore tables_;
};

}  // namespace

std::unique_ptr<FishDesign> read_age_design(Options& options, DesignContext& context) {
  const bool from_fit = options.choice("start", "nothing", {"nothing", "fit"}) == "fit";
  return std::make_unique<AgeDesign>(options, context,
                                     from_fit ? read_projection(options, context) : nullptr);
}

}  // namespace gpufish::asmr
