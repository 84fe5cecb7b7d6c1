#include "host/families/lsmr/length_design.hpp"

#include <numbers>

#include "host/families/lsmr/assessment.hpp"
#include "host/families/lsmr/data_file.hpp"
#include "host/input/limits.hpp"
#include "host/simulation/captures.hpp"
#include "host/simulation/conditions.hpp"

namespace gpufish::lsmr {
namespace {

std::vector<double> read_list(Options& options, std::string_view name,
                              const std::vector<double>& fallback) {
  std::vector<double> values = options.numbers(name, fallback, {0, limits::kLengthMm / kMmPerCm});
  if (values.size() != fallback.size()) options.refuse(name, "takes {} numbers", fallback.size());
  return values;
}

ibm::MeanAndSd read_lengths(Options& options, std::string_view name,
                            const std::vector<double>& fallback) {
  const std::vector<double> law = read_list(options, name, fallback);
  if (law[0] == 0.0 || law[1] > law[0])
    options.refuse(name, "needs a mean above 0, and an sd no larger");
  return {kMmPerCm * law[0], kMmPerCm * law[1]};
}

Calendar read_calendar(Options& options) {
  Calendar calendar{options.integer("first-year", 1989, 1000, 9000),
                    options.integer("years", 23, 1, limits::kYears)};
  const int first = calendar.first_year;
  calendar.first_recruited =
      options.integer("first-recruit-year", first - 39, first - limits::kOldestAge, first) - first;
  calendar.steps_per_year = read_steps_per_year(options);
  calendar.life = calendar.steps_per_year * options.integer("last-age", 50, 1, limits::kOldestAge);
  return calendar;
}

std::vector<double> read_effort_cycle(Options& options, int years) {
  if (options.has("capture")) return {};
  const std::vector<double> cycle = read_list(options, "effort", {0.04, 0.16, 0.5});
  if (cycle[0] + cycle[1] > 1.0) options.refuse("effort", "gives a probability above 1");
  std::vector<double> effort(years);
  for (int t = 0; t < years; ++t) {
    effort[t] =
        cycle[0] +
        cycle[1] * std::pow(std::cos(cycle[2] + std::numbers::pi * t / std::max(1, years - 1)), 2);
  }
  return effort;
}

double read_growth_rate(Options& options) { return options.number("growth-k", 0.18, above(0, 10)); }

WorldStore read_world(Options& options, const Calendar& calendar) {
  WorldStore world;
  world.start_length = read_lengths(options, "recruit-length-cm", {4, 0.4});
  world.stature = read_lengths(options, "linf-cm", {40, 4});
  const double k = read_growth_rate(options);
  for (int age = 0; age < calendar.life; ++age) {
    world.start_weight.push_back(std::exp(-k * age / calendar.steps_per_year));
    world.stature_weight.push_back(1.0 - world.start_weight.back());
  }
  world.selectivity.assign(calendar.life, 1.0);
  const std::vector<double> gear = read_list(options, "gear-cm", {10, 1.5});
  if (gear[1] == 0.0) options.refuse("gear-cm", "needs a scale above 0");
  world.length50 = kMmPerCm * gear[0];
  world.length_scale = kMmPerCm * gear[1];
  world.smallest_tagged =
      kMmPerCm * options.number("tag-length-cm", 15, {0, limits::kLengthMm / kMmPerCm});

  const LengthClasses classes = read_classes(options, {3.0, 1.0, 53}, 1, limits::kClasses);
  world.by_length = true;
  world.classes = classes.count;
  world.first_edge = kMmPerCm * classes.first_edge;
  world.class_width = kMmPerCm * classes.width;
  return world;
}

class LengthDesign final : public FishDesign {
 public:
  LengthDesign(Options& options, const Calendar& calendar, DesignContext& context)
      : world_(read_world(options, calendar)),
        conditions_(options, calendar,
                    {300, 0.9, 0.08, 0, read_effort_cycle(options, calendar.years)},
                    world_.stature.mean),
        rates_{conditions_.mortality(), world_.stature.mean / kMmPerCm, read_growth_rate(options)} {
    conditions_.apply(world_);
    if (context.for_sweep) prepare_estimator(options, context);
  }

  Population population(std::uint64_t seed, std::uint32_t replicate) const override {
    return conditions_.population(world_, seed, replicate);
  }
  bool has_records() const override { return true; }
  const TableStore* tables() const override { return &data_plan_; }

  const Calendar& calendar() const override { return conditions_.calendar(); }
  std::string records_csv(const Harvest& harvest) const override {
    return records_of(harvest, conditions_, 1, true);
  }

  std::vector<OutputFile> table_files(const Population& /*population*/,
                                      const Harvest& harvest) const override {
    const Tables tables = tables_of(harvest);
    Table table({"year", "step", "length_cm", "catch", "marks", "recaptures", "alive"});
    for (int step = 0; step < world_.steps; ++step) {
      for (int j = 0; j < world_.classes; ++j) {
        const Counts& count = tables.counts[tables.cell(0, step, j)];
        table.row(tables.year_of(step), step % tables.steps_per_year + 1, tables.classes.edge(j),
                  count[kCatch], count[kMarks], count[kRecaptures],
                  harvest.tallies[world_.cell(ibm::kAlive, step, j)]);
      }
    }
    return {csv_file("length_tables.csv", std::move(table)), {"lsmr.dat", data_file_text(tables)}};
  }

  std::string truth_csv(const Population& population, const Harvest& harvest) const override {
    Table table({"quantity", "index", "value"});
    for (int total = 0; total < kMarked; ++total) {
      for (int year = 0; year < calendar().years; ++year)
        table.row(kTotalNames[total], calendar().first_year + year, alive(harvest, total, year));
    }
    for (const ibm::Shoal& cohort : population.cohorts)
      table.row("recruits", calendar().first_year + cohort.recruited / calendar().steps_per_year,
                cohort.count);
    return std::move(table).csv();
  }

  Problem problem() const override { return problem_; }

  Trial trial_of(const Population& population, const Harvest& harvest) const override {
    const int years = calendar().years;
    const std::vector none(problem_.outputs.size(), kMissing);
    Trial trial{harvest.tables(data_plan_), problem_.draws, none, none};
    for (int i = 0; i < kMarked * years; ++i) trial.truth[i] = alive(harvest, i / years, i % years);
    for (const ibm::Shoal& cohort : population.cohorts) {
      if (cohort.recruited < 0) continue;
      const int year = cohort.recruited / calendar().steps_per_year;
      trial.truth[kTotals * years + year] = cohort.count;
      trial.unchanged[kTotals * years + year] =
          conditions_.unchanged_recruits(year, population.seed, population.replicate);
    }
    std::ranges::copy_backward(rates_, trial.truth.end());
    return trial;
  }

 private:
  LengthClasses classes() const {
    return {world_.first_edge / kMmPerCm, world_.class_width / kMmPerCm, world_.classes};
  }

  // All trials share one model, whose default starts are read off a population of its own.
  void prepare_estimator(Options& options, DesignContext& context) {
    if (options.has("data")) options.refuse("data", "the length simulator starts from nothing");
    if (calendar().years < 2) options.refuse("years", "LSMR needs two or more");
    if (world_.classes < 2 || world_.classes > limits::kFittedClasses)
      options.refuse("classes-cm", "LSMR fits 2 to {} classes", limits::kFittedClasses);
    const bool stepwise =
        options.choice("form", "stepwise", {"original", "stepwise"}) == "stepwise";
    if (!stepwise && calendar().steps_per_year > 1)
      options.refuse("form", "the original form has yearly steps");
    const Tables pilot = tables_of(simulate(population(0, 0), false, {best_cpu_backend()}));
    const Files files = read_files(options, context.inputs);
    Settings settings = settings_for(pilot, files, stepwise, options);
    if (files.controls == nullptr) {
      const LengthClasses& sizes = pilot.classes;
      settings.controls.tagged_above =
          sizes.edge(sizes.nearest(world_.smallest_tagged / kMmPerCm)) - 0.5 * sizes.width;
    }
    data_plan_ = plan_data(stepwise);
    problem_ = make_problem(pilot, settings);
  }

  // The data of `tables_of`. Each tally is a pass of its own, since several add to the catch.
  TableStore plan_data(bool stepwise) const {
    const int cells = world_.steps * world_.classes;
    TableStore store{.ages = 1, .start = std::vector<double>(cells * series_count(stepwise))};
    for (const ibm::Tally tally : {ibm::kReleasedUntagged, ibm::kMarks, ibm::kRecaptures}) {
      const auto add_to = [&](int series) {
        for (int i = 0; i < cells; ++i)
          store.rows.push_back({world_.cell(tally, 0, i), datum_of(series, i, stepwise), 0});
      };
      if (tally != ibm::kRecaptures || !stepwise) add_to(kCatch);
      if (tally == ibm::kRecaptures) add_to(kRecaptures);
      if (tally == ibm::kMarks && !stepwise) add_to(kMarks);
      store.end_year();
    }
    return store;
  }

  // One gear, whose effort is the peak chance of capture.
  Tables tables_of(const Harvest& harvest) const {
    Tables tables{
        calendar().first_year, calendar().years, calendar().steps_per_year, classes(), {"1"},
        world_.capture};
    for (int i = 0; i < world_.steps * world_.classes; ++i) {
      const auto count = [&](ibm::Tally tally) {
        return 1.0 * harvest.tallies[world_.cell(tally, 0, i)];
      };
      tables.counts.push_back(
          {count(ibm::kReleasedUntagged) + count(ibm::kMarks) + count(ibm::kRecaptures),
           count(ibm::kRecaptures), count(ibm::kMarks)});
    }
    return tables;
  }

  // At the start of the year.
  int alive(const Harvest& harvest, int total, int year) const {
    int fish = 0;
    for (int j = 0; j < world_.classes; ++j) {
      if (counts_in(total, classes().edge(j)))
        fish += harvest.tallies[world_.cell(ibm::kAlive, year * calendar().steps_per_year, j)];
    }
    return fish;
  }

  WorldStore world_;
  Conditions conditions_;
  std::array<double, 3> rates_;  // as Structure::rates_out
  TableStore data_plan_;
  Problem problem_;
};

}  // namespace

std::unique_ptr<Design> read_length_design(Options& options, DesignContext& context) {
  return std::make_unique<LengthDesign>(options, read_calendar(options), context);
}

}  // namespace gpufish::lsmr
