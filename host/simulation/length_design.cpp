#include "host/simulation/length_design.hpp"

#include <fmt/core.h>

#include <numbers>

#include "host/input/limits.hpp"
#include "host/simulation/captures.hpp"
#include "host/simulation/conditions.hpp"

namespace gpufish {
namespace {

constexpr double kMmPerCm = 10.0;

std::vector<double> read_list(Options& options, std::string_view name,
                              const std::vector<double>& fallback) {
  std::vector<double> values = options.numbers(name, fallback, {0, limits::kLengthMm / kMmPerCm});
  if (values.size() != fallback.size())
    options.refuse(name, fmt::format("takes {} numbers", fallback.size()));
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
  calendar.steps_per_year = options.choice("steps-per-year", "1", {"1", "4"}) == "4" ? 4 : 1;
  calendar.life = calendar.steps_per_year * options.integer("last-age", 50, 1, limits::kOldestAge);
  return calendar;
}

std::vector<double> read_effort(Options& options, int years) {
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

WorldStore read_world(Options& options, const Calendar& calendar) {
  WorldStore world;
  world.start_length = read_lengths(options, "recruit-length-cm", {4, 0.4});
  world.stature = read_lengths(options, "linf-cm", {40, 4});
  const double k = options.number("growth-k", 0.18, above(0, 10));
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

  const std::vector<double> edges = read_list(options, "classes-cm", {3, 55, 1});
  const double count = std::floor((edges[1] - edges[0]) / edges[2] + 1e-9) + 1;
  if (!(count >= 1 && count <= limits::kClasses)) {
    options.refuse("classes-cm", fmt::format("must give 1 to {} classes", limits::kClasses));
  }
  world.by_length = true;
  world.classes = static_cast<int>(count);
  world.first_edge = kMmPerCm * edges[0];
  world.class_width = kMmPerCm * edges[2];
  return world;
}

class LengthDesign final : public Design {
 public:
  LengthDesign(Options& options, const Calendar& calendar)
      : world_(read_world(options, calendar)),
        conditions_(options, calendar, {300, 0.9, 0.08, 0, read_effort(options, calendar.years)},
                    world_.stature.mean) {
    conditions_.apply(world_);
  }

  Population population(std::uint64_t seed, std::uint32_t replicate) const override {
    return conditions_.population(world_, seed, replicate);
  }
  bool has_records() const override { return true; }

  std::string records_csv(const Harvest& harvest) const override {
    return records_of(harvest, conditions_.calendar().first_year, 1,
                      conditions_.calendar().steps_per_year, true);
  }

  std::vector<OutputFile> table_files(const Population& /*population*/,
                                      const Harvest& harvest) const override {
    Table table({"year", "step", "length_cm", "catch", "marks", "recaptures", "alive"});
    const int each = conditions_.calendar().steps_per_year;
    for (int step = 0; step < world_.steps; ++step) {
      for (int j = 0; j < world_.classes; ++j) {
        const auto count = [&](ibm::Tally tally) {
          return harvest.tallies[world_.cell(tally, step, j)];
        };
        table.row(year_of(step), step % each + 1, edge(j) / kMmPerCm,
                  count(ibm::kReleasedUntagged) + count(ibm::kMarks) + count(ibm::kRecaptures),
                  count(ibm::kMarks), count(ibm::kRecaptures), count(ibm::kAlive));
      }
    }
    return {{"length_tables.csv", std::move(table).csv()}};
  }

  // At the start of each year.
  std::string truth_csv(const Population& population, const Harvest& harvest) const override {
    Table table({"quantity", "index", "value"});
    const int each = conditions_.calendar().steps_per_year;
    for (const auto& [name, smallest] :
         {std::pair{"N_all", 0.0}, {"N100", 100.0}, {"N150", 150.0}, {"N220", 220.0}}) {
      for (int step = 0; step < world_.steps; step += each) {
        int alive = 0;
        for (int j = 0; j < world_.classes; ++j) {
          alive += edge(j) >= smallest ? harvest.tallies[world_.cell(ibm::kAlive, step, j)] : 0;
        }
        table.row(name, year_of(step), alive);
      }
    }
    for (const ibm::Shoal& cohort : population.cohorts)
      table.row("recruits", year_of(cohort.recruited), cohort.count);
    return std::move(table).csv();
  }

 private:
  int year_of(int step) const {
    return conditions_.calendar().first_year + step / conditions_.calendar().steps_per_year;
  }
  double edge(int j) const { return world_.first_edge + j * world_.class_width; }

  WorldStore world_;
  Conditions conditions_;
};

}  // namespace

std::unique_ptr<Design> read_length_design(Options& options) {
  return std::make_unique<LengthDesign>(options, read_calendar(options));
}

}  // namespace gpufish
