// Simulated fish against closed forms. Where fish differ in size, the form is an integral over it.
#include <cmath>
#include <numbers>
#include <sstream>

#include "host/families/selection.hpp"
#include "host/maths/lowess.hpp"
#include "host/maths/statistics.hpp"
#include "models/ibm/lanes.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/small_tables.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

struct Simulated {
  explicit Simulated(const std::string& settings, std::uint32_t replicate = 0) {
    Options options = options_from(settings);
    InputFiles inputs;
    const Machine machine{best_cpu_backend()};
    DesignContext context{inputs, machine};
    population = read_fish_design(options, context)->population(1, replicate);
    population.counts_every_step = true;
    harvest = simulate(population, true, machine);
  }

  double count(ibm::Tally tally, int step, int which) const {
    return harvest.tallies[population.world.cell(tally, step, which)];
  }
  double total(ibm::Tally tally, int step) const {
    double sum = 0.0;
    for (int which = 0; which < population.world.classes; ++which) sum += count(tally, step, which);
    return sum;
  }

  Population population;
  Harvest harvest;
};

constexpr double kCohort = 200'000;
constexpr const char* kOneCohort = "last-age=8 years=7 recruits=0,0,0,0,0,0,200000,0,0,0,0,0,0 ";

void expect_share(double count, double chance) {
  EXPECT_NEAR(count, kCohort * chance, 4.5 * std::sqrt(kCohort * chance * (1 - chance)) + 0.01);
}

template <class Function>
double over_normal(const Function& function) {
  double sum = 0.0;
  for (int i = -3000; i <= 3000; ++i)
    sum += function(i * 0.002) * std::exp(-0.5 * std::pow(i * 0.002, 2));
  return sum * 0.002 / std::sqrt(2 * std::numbers::pi);
}

double chub_length(int a) { return 97.5716 + 86.02455 * std::log(a + 2.0); }

double alive_at(int age, double size) {
  double hazard = 0.0;
  for (int a = 0; a < age; ++a) hazard += 0.13 * 440 / (chub_length(a) * size);
  return std::exp(-hazard);
}

TEST(AgeSimulator, SurvivalCaptureAndRecapturesHaveTheirExpectations) {
  const Simulated run(kOneCohort + std::string("min-length=0 capture=0.4 selectivity=1,0.5"));
  double unseen = 1.0;
  for (int a = 0; a < 7; ++a) {
    const double alive = over_normal([&](double z) { return alive_at(a, 1 + 0.1 * z); });
    const double p = a == 0 ? 0.4 : 0.2;
    expect_share(run.count(ibm::kAlive, a, a), alive);
    expect_share(run.count(ibm::kMarks, a, a), alive * unseen * p);
    expect_share(run.count(ibm::kRecaptures, a, a), alive * (1 - unseen) * p);
    if (a > 0)
      expect_share(run.harvest.tallies[run.population.world.tag_cell(0, a, a)], alive * 0.4 * p);
    unseen *= 1 - p;
  }
}

// The cohort is ten when the sampling begins, and its chances are drawn sixteen ages at a time.
TEST(AgeSimulator, AnOldCohortHasItsExpectationsAndEveryStepIsCounted) {
  std::string recruits;
  for (int year = -38; year < 27; ++year) recruits += year == -10 ? "200000," : "0,";
  recruits.pop_back();
  for (const double p : {0.003, 0.1, 1.0}) {
    const Simulated run(
        "last-age=40 years=27 selectivity=1 min-length=0 true-mortality=0.13 "
        "capture=" +
        std::to_string(p) + " recruits=" + recruits);
    double steps = 0.0;
    for (int a = 0; a < 37; ++a) {
      const double alive = over_normal([&](double z) { return alive_at(a, 1 + 0.1 * z); });
      steps += kCohort * alive;
      if (a < 10) continue;
      const double unseen = std::pow(1 - p, a - 10);
      expect_share(run.count(ibm::kAlive, a - 10, a), alive);
      expect_share(run.count(ibm::kMarks, a - 10, a), alive * unseen * p);
      expect_share(run.count(ibm::kRecaptures, a - 10, a), alive * (1 - unseen) * p);
    }
    EXPECT_NEAR(static_cast<double>(run.harvest.fish_steps), steps, 0.01 * steps);
    Population quick = run.population;
    quick.counts_every_step = false;
    EXPECT_EQ(simulate(quick, false, {best_cpu_backend()}).tallies, run.harvest.tallies);
  }
}

TEST(Simulators, HaveLogarithmsAndExponentialsGoodToSinglePrecision) {
  using Maths = ibm::Floats<ibm::OneLane>;
  for (int i = -2000; i <= 2000; ++i) {
    const float x = 0.01F * static_cast<float>(i);
    EXPECT_NEAR(Maths::exp(x) / std::exp(double{x}), 1.0, 2e-7 + 6e-8 * std::abs(x));
    const float y = std::exp(x);
    EXPECT_NEAR(Maths::log(y), std::log(double{y}), 3e-7 * std::abs(x));
  }
  EXPECT_LT(Maths::normal(~0U), ibm::kLargestNormal);
  EXPECT_EQ(Maths::normal(0U), -Maths::normal(~0U));
}

TEST(AgeSimulator, LengthsAreThoseOfTheSurvivorsAndSmallFishGoUntagged) {
  const Simulated run(kOneCohort + std::string("capture=1 selectivity=1"));
  for (const int age : {0, 5}) {
    std::vector<double> lengths;
    for (const ibm::Event& event : run.harvest.events) {
      if (event.step == age) lengths.push_back(event.length);
    }
    const auto moment = [&](int k) {
      return over_normal([&](double z) {
        return std::pow(chub_length(age) * (1 + 0.1 * z), k) * alive_at(age, 1 + 0.1 * z);
      });
    };
    const double mean = moment(1) / moment(0);
    const double variance = moment(2) / moment(0) - mean * mean + 9 + 1.0 / 12;
    const auto n = static_cast<double>(lengths.size());
    EXPECT_NEAR(mean_of(lengths), mean, 4.5 * std::sqrt(variance / n));
    EXPECT_NEAR(variance_of(lengths), variance, 4.5 * variance * std::sqrt(2 / n));
  }
  expect_share(run.count(ibm::kReleasedUntagged, 0, 0),
               0.5 * std::erfc((chub_length(0) - 149.5) / std::hypot(0.1 * chub_length(0), 3) /
                               std::sqrt(2.0)));
}

TEST(AgeSimulator, EachDepartureHasItsEffect) {
  const std::string plain =
      kOneCohort + std::string("min-length=0 size-cv=0 selectivity=1 capture=0.2 ");
  const double s = alive_at(1, 1);
  const Simulated loss(plain + "tag-loss=0.25");
  expect_share(loss.count(ibm::kRecaptures, 1, 1), 0.2 * s * 0.75 * 0.2);
  expect_share(loss.count(ibm::kMarks, 1, 1), s * (0.8 + 0.2 * 0.25) * 0.2);
  expect_share(Simulated(plain + "handling-death=0.5").count(ibm::kAlive, 1, 1), s * 0.9);
  const Simulated uneven(plain + "capture-cv=0.4");
  expect_share(uneven.count(ibm::kMarks, 0, 0), 0.2);
  expect_share(uneven.count(ibm::kRecaptures, 1, 1), s * 0.04 * (1 + 0.4 * 0.4));
  const double odds = 0.25 * std::exp(-1.0);
  expect_share(
      Simulated(plain + "covariate=2,0,0,0,0,0,0 covariate-effect=-0.5").count(ibm::kMarks, 0, 0),
      odds / (1 + odds));

  std::vector<double> log_factors;
  for (std::uint32_t replicate = 0; replicate < 150; ++replicate) {
    const Simulated varied(
        "last-age=4 years=2 recruits=0,0,20000,0 capture=0 size-cv=0 mortality-sd=0.3", replicate);
    log_factors.push_back(
        std::log(std::log(varied.count(ibm::kAlive, 1, 1) / 20000) / std::log(s)));
  }
  EXPECT_NEAR(mean_of(log_factors), -0.045, 4 * 0.3 / std::sqrt(150));
  EXPECT_NEAR(std::sqrt(variance_of(log_factors)), 0.3, 4 * 0.3 / std::sqrt(300));
}

TEST(AgeSimulator, AssignedAgesComeFromLengthOrMatrixAndThenRiseByOne) {
  const std::string plain = kOneCohort + std::string("min-length=0 capture=1 selectivity=1 ");
  // This polynomial passes 2.5 years between 159 and 160 mm.
  const Simulated by_length(plain + "assigned-age=length age-polynomial=0.905,0.01");
  expect_share(by_length.count(ibm::kMarks, 0, 1),
               0.5 * std::erfc((159.5 - chub_length(0)) / std::hypot(0.1 * chub_length(0), 3) /
                               std::sqrt(2.0)));
  const Simulated by_matrix(plain + "assigned-age=matrix size-cv=0");
  const double sd = std::sqrt(2.0) * (0.2 + 14.8 / (1 + std::exp(13 / 3.0)));
  const double older = (std::erfc(0.5 / sd) - std::erfc(1.5 / sd)) / std::erfc(-0.5 / sd);
  expect_share(by_matrix.count(ibm::kMarks, 0, 1), older);
  expect_share(by_matrix.count(ibm::kRecaptures, 1, 2), older * alive_at(1, 1));
}

TEST(AgeSimulator, DesignsShareTheirFish) {
  const Simulated low("last-age=8 years=4 recruits=300 capture=0.1");
  const Simulated high("last-age=8 years=5 recruits=400 capture=0.3");
  ASSERT_GT(low.harvest.events.size(), 100U);
  for (const ibm::Event& event : low.harvest.events) {
    EXPECT_TRUE(std::ranges::any_of(high.harvest.events, [&](const ibm::Event& other) {
      return other.recruited == event.recruited && other.fish == event.fish &&
             other.step == event.step && other.length == event.length;
    }));
  }
}

TEST(LengthSimulator, GrowthSurvivalAndCaptureHaveTheirExpectations) {
  for (const int each : {1, 4}) {
    const Simulated run(
        "simulator=length years=5 first-recruit-year=1989 recruits=200000,0,0,0,0 recruit-sd=0 "
        "recruit-length-cm=4,0 steps-per-year=" +
        std::to_string(each));
    const auto length = [&](int step, double z) {
      return 4 + (36 + 4 * z) * (1 - std::exp(-0.18 * step / each));
    };
    const auto alive = [&](int step, double z) {
      double hazard = 0.0;
      for (int j = 0; j < step; ++j) hazard += 0.08 * 40 / each / length(j, z);
      return std::exp(-hazard);
    };
    for (const int year : {1, 2, 4}) {
      const int step = year * each;
      const double effort = 0.04 + 0.16 * std::pow(std::cos(0.5 + std::numbers::pi * year / 4), 2);
      const auto caught = [&](double z) {
        return alive(step, z) * effort / (1 + std::exp(-(length(step, z) - 10) / 1.5));
      };
      expect_share(run.total(ibm::kAlive, step),
                   over_normal([&](double z) { return alive(step, z); }));
      expect_share(run.count(ibm::kAlive, step, 12), over_normal([&](double z) {
                     return std::floor(length(step, z)) == 15 ? alive(step, z) : 0;
                   }));
      expect_share(run.total(ibm::kReleasedUntagged, step),
                   over_normal([&](double z) { return length(step, z) < 15 ? caught(z) : 0; }));
      expect_share(run.total(ibm::kMarks, step) + run.total(ibm::kRecaptures, step),
                   over_normal([&](double z) { return length(step, z) < 15 ? 0 : caught(z); }));
    }
  }
}

// A gamma of shape 4 and scale 1 has P(X >= x) = exp(-x) (1 + x + x^2/2 + x^3/6).
TEST(LengthSimulator, RecruitsHaveGammaLengthsAndLognormalNumbers) {
  const Simulated run(
      "simulator=length years=1 first-recruit-year=1989 recruits=200000 recruit-sd=0 "
      "recruit-length-cm=4,2 classes-cm=0,20,1");
  const auto above_cm = [](double x) { return std::exp(-x) * (1 + x + x * x / 2 + x * x * x / 6); };
  for (int cm = 0; cm < 12; ++cm)
    expect_share(run.count(ibm::kAlive, 0, cm), above_cm(cm) - above_cm(cm + 1));

  std::vector<double> logs;
  for (std::uint32_t replicate = 0; replicate < 10; ++replicate) {
    for (const ibm::Shoal& cohort : Simulated("simulator=length", replicate).population.cohorts)
      logs.push_back(std::log(cohort.count));
  }
  ASSERT_EQ(logs.size(), 620U);
  EXPECT_NEAR(mean_of(logs), std::log(300), 4 * 0.9 / std::sqrt(620));
  EXPECT_NEAR(std::sqrt(variance_of(logs)), 0.9, 4 * 0.9 / std::sqrt(1240));
}

// R: lowess(1:12, y, f = 0.5)$y, and f = 0.6.
TEST(Lowess, MatchesR) {
  const std::vector<double> y{5, 4, 4.5, 2, 1, 9, 1.5, 0, 0.5, 2, 1, 3};
  EXPECT_THAT(
      lowess(y, 0.5),
      ::testing::Pointwise(::testing::DoubleNear(1e-4),
                           std::vector{5.09866, 4.27578, 3.38168, 2.31904, 1.64410, 1.18860,
                                       0.89732, 0.80410, 0.90948, 1.27256, 1.96723, 2.61899}));
  EXPECT_THAT(
      lowess(y, 0.6),
      ::testing::Pointwise(::testing::DoubleNear(1e-4),
                           std::vector{5.17079, 4.25780, 3.30168, 2.31180, 1.63926, 1.18848,
                                       0.89714, 0.80572, 0.91339, 1.37271, 1.95422, 2.54394}));
}

using SimulateCommand = Workspace;

TEST_F(SimulateCommand, RecordsTabulateToTheTablesOfTheSameFish) {
  succeed("simulate --tag-loss 0.1 --threads 1 --out records");
  succeed("tabulate --data records/captures.csv");
  succeed("simulate --tag-loss 0.1 --write tables --assigned-age length --threads 3 --out tables");
  EXPECT_TRUE(read_file("out/tables.dat") == read_file("tables/tables.dat"));
  EXPECT_EQ(read_file("records/truth.csv"), read_file("tables/truth.csv"));
}

// Every fish is caught in every year and measured exactly, so the records are a census.
TEST_F(SimulateCommand, AdultsByLengthAreThoseOfACensus) {
  succeed(
      "simulate --recruits 100 --years 3 --capture 1 --selectivity 1 --measurement-sd 0 "
      "--adult-length 250");
  const auto adults = std::ranges::count_if(read_rows("out/captures.csv"), [](const Row& row) {
    return row.at("date").starts_with("1990") && number(row.at("length")) >= 250;
  });
  EXPECT_GT(adults, 100);
  EXPECT_EQ(
      column(where(read_rows("out/truth.csv"), {{"quantity", "adults_by_length"}}), "value").at(1),
      adults);
}

TEST_F(SimulateCommand, OldTagsJoinTheRecordsOfRetaggedFish) {
  const std::string fish = "simulate --recruits 300 --years 8 ";
  succeed(fish + "--out kept");
  succeed("tabulate --data kept/captures.csv");
  const std::string tables = read_file("out/tables.dat");
  succeed(fish + "--tag-loss 0.2 --retagged old-tag --out lost");
  EXPECT_NE(read_file("lost/captures.csv").size(), read_file("kept/captures.csv").size());
  succeed("tabulate --data lost/captures.csv");
  EXPECT_EQ(read_file("out/tables.dat"), tables);
}

TEST_F(SimulateCommand, QuarterlyRecordsAddUpToTheLengthTables) {
  succeed("simulate --simulator length --steps-per-year 4 --out records");
  succeed("simulate --simulator length --steps-per-year 4 --write tables");
  double in_tables = 0;
  for (const double count : column(
           where(read_rows("out/length_tables.csv"), {{"year", "2000"}, {"step", "3"}}), "catch"))
    in_tables += count;
  EXPECT_GT(in_tables, 0);
  EXPECT_EQ(static_cast<double>(
                where(read_rows("records/captures.csv"), {{"date", "2000-07-15"}}).size()),
            in_tables);
}

// The fit has 250 exp(-0.4) fish of age 3, of which 100 exp(-0.4) + 30 have tags; here times 1,000.
TEST_F(SimulateCommand, AStartFromAFitKeepsTheTablesAndAgesTheSurvivors) {
  const std::string tables =
      replaced(small_tables(), "100 50 5\n70 30 40", "100000 50000 5000\n70000 30000 40000");
  write("t.dat",
        replaced(replaced(tables, "0 20 10 #", "0 20000 10000 #"), "0 20 10\n", "0 20000 10000\n"));
  succeed(
      "simulate --start fit --data t.dat --mortality 0.1 --years 1 --recruits 90000 --size-cv 0 "
      "--capture 1 --selectivity 1 --min-length 0");
  const auto rows = read_rows("out/tables.csv");
  const auto cell = [&](const char* year, const char* age, const char* what) {
    return column(where(rows, {{"year", year}, {"age", age}}), what).at(0);
  };
  EXPECT_EQ(cell("2002", "3", "recaptures"), 20000);
  EXPECT_EQ(cell("2003", "2", "marks"), 90000);
  EXPECT_NEAR(cell("2003", "3", "recaptures"), 70000 * std::exp(-0.4), 600);
  EXPECT_NEAR(cell("2003", "3", "marks"), 20000 * std::exp(-0.4), 300);
  EXPECT_NEAR(cell("2003", "4", "recaptures"), (100000 * std::exp(-0.4) + 30000) * std::exp(-0.2),
              600);
  EXPECT_NEAR(cell("2003", "4", "marks"), (150000 * std::exp(-0.4) - 30000) * std::exp(-0.2), 500);
  succeed("--model asmr3 --by-cohort --data out/tables.dat");
}

TEST_F(SimulateCommand, TheSturgeonExampleRecoversItsTruth) {
  const std::string config = " --config " + source_file("data/sturgeon.toml");
  EXPECT_EQ(succeed("simulate" + config).err, "");
  EXPECT_EQ(succeed("--data out/captures.csv --resample population --replicates 20" + config).err,
            "");
  const double truth =
      column(where(read_rows("out/truth.csv"), {{"quantity", "adults"}}), "value").back();
  EXPECT_NEAR(estimate("adults", "2020"), truth, 4 * estimate("adults", "2020", "se"));
  EXPECT_LT(estimate("adults", "2020", "se"), 0.15 * truth);
}

TEST_F(SimulateCommand, ImpossibleSettingsAreRefusedByName) {
  for (const std::string option :
       {"--recruits -1", "--recruits 1,2", "--recruits 1e9", "--capture 1.1", "--selectivity 1,2",
        "--tag-loss 2", "--years 1", "--recruit-change 2", "--steps-per-year 4", "--data x.csv",
        "--assigned-age key", "--effort 0.5,0.6,0 --simulator length"}) {
    expect_refusal("simulate " + option, {option.substr(0, option.find(' '))});
  }
  EXPECT_FALSE(std::filesystem::exists("out"));
}

class ChubProjection : public RealData {};

TEST_F(ChubProjection, SelectivityStartsAsPublished) {
  succeed("simulate --start fit" + tables());
  const std::string record = read_file("out/simulation.json");
  std::istringstream values(record.substr(record.find('[', record.find("\"selectivity\"")) + 1));
  for (const double expected : {1.0, 0.89, 0.78, 0.67, 0.57, 0.46}) {
    std::string value;
    values >> value;
    EXPECT_NEAR(std::stod(value), expected, 0.005);
  }
}

}  // namespace
}  // namespace gpufish::test
