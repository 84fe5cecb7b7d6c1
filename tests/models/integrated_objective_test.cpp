// The integrated model's objective on a tiny study, worked out again in plain doubles. This uses
// neither the tape nor any of the model's own functions.
#include <fmt/format.h>

#include <numbers>

#include "host/families/integrated/problem.hpp"
#include "models/core/functions.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

constexpr int kYears = 3;
constexpr int kAges = 4;
constexpr int kClasses = 2;

integrated::Data tiny_study() {
  const Array<double> marks(kClasses, {40, 12, 31, 15, 52, 9});
  return {
      .first_year = 2001,
      .ages = kAges,
      .edges = {100, 180, 300},
      .lengths = {135, 225},
      .marks = marks,
      .caught = marks,
      .slots = {kYears, {0, kClasses}},
      .retagged = {0, 0, 0},
      .share_released = {1, 1, 1},
      .releases = {{0, 0, false, 40, {7, 2}}, {0, 1, false, 12, {3, 0}}, {1, 1, false, 25, {6}}},
      .longest_lag = 2,
      .increments = {{0, 1, 7, 55, 900}, {1, 1, 1, 20, 0}},
      .knows_measurement_sd = true,
      .pilot = {300, 0.4, 0.3, 120, 3, 400, 280}};
}

template <class Term>
double sum_over(int count, const Term& term) {
  double total = 0.0;
  for (int i = 0; i < count; ++i) total += term(i);
  return total;
}

double expit(double x) { return 1.0 / (1.0 + std::exp(-x)); }
double soft_larger(double a, double b, double sharpness) {
  return std::max(a, b) + std::log1p(std::exp(-sharpness * std::abs(a - b))) / sharpness;
}

class ByHand {
 public:
  explicit ByHand(Values parameters) : x_(std::move(parameters)) {
    const double variance = square(x_["length_cv"]);
    const double power = x_["mortality_power"];
    double stature = 1.0;
    double alive = 1.0;
    for (int a = 0; a < kAges; ++a) {
      const double age = a + 1 < kAges ? a : a - 0.5 + std::numbers::ln2 / (z_[a - 1] + 0.02);
      stature_[a] = stature;
      usual_[a] = length_at(age);
      asymptote_[a] = x_["asymptote"] * (1.0 + 0.4 * x_["late_growth"] * age);
      const double timing = 0.5 * expit(x_["logit_age_sd"]) * x_["growth_rate"];
      spread_[a] = variance * square(usual_[a]) + square(timing * (asymptote_[a] - usual_[a])) + 9;
      z_[a] = hazard(std::exp(soft_larger(std::log(80.0), std::log(stature * usual_[a]), 16))) *
              (1.0 + 0.5 * power * (power + 1.0) * variance);
      survivorship_[a] = a + 1 < kAges ? alive : alive / -std::expm1(-z_[a]);
      alive *= std::exp(-z_[a]);
      stature += variance * power * z_[a] / stature;
    }
    run_stock();
  }

  double marks_loss() {
    const double k = std::exp(-2.0 * x_["log_marks_cv"]);
    return sum_over(kYears * kClasses, [&](int i) {
      const int y = i / kClasses;
      const int c = i % kClasses;
      const double n = data_.marks(y, c);
      const double mean = capture(y) * class_factor(c) *
                          sum_over(kAges, [&](int a) { return unmarked_[y][a] * caught(c, a); });
      return -sum_over(static_cast<int>(n), [&](int j) { return std::log((k + j) / (j + 1)); }) -
             k * std::log(k / (k + mean)) - n * std::log(mean / (k + mean));
    });
  }

  double recaptures_loss() {
    double loss = 0.0;
    for (const integrated::Release& release : data_.releases) {
      double missed = 1.0;
      double never = 1.0;
      double left = release.released;
      for (int lag = 1; lag <= std::ssize(release.next_seen); ++lag) {
        const auto [alive, selected] = two_fish(release.size, lag);
        const double p =
            capture(release.year + lag) * (selected[0] + selected[1]) / (alive[0] + alive[1]);
        const double chance = 0.5 * (alive[0] + alive[1]) * missed * p;
        loss -= release.next_seen[lag - 1] * std::log(chance);
        left -= release.next_seen[lag - 1];
        never -= chance;
        missed *= 1.0 - p;
      }
      loss -= left * std::log(never);
    }
    return loss;
  }

  double growth_loss() {
    double loss = 0.0;
    for (const integrated::Increments& cell : data_.increments) {
      const Start fish =
          start_of(cell.size, [&](int y, int a) { return capture(y) * unmarked_[y][a]; });
      const auto caught = two_fish(cell.size, 1).second;
      const double above = fish.variance * (caught[1] - caught[0]) / (caught[1] + caught[0]) /
                           std::sqrt(released(cell.size).variance);
      const double mean = grown(fish, 1, above) - data_.lengths[cell.size];
      const double kept = std::exp(-x_["growth_rate"]);
      const double lever = fish.asymptote_slope * (1.0 - kept) + late_growth();
      const double room =
          std::hypot(fish.asymptote - fish.length, fish.asymptote_slope * std::sqrt(fish.variance));
      const double variance = 9.0 * (1.0 + kept * kept + 2.0 * kept * lever * fish.length_slope) +
                              lever * lever * fish.variance +
                              std::exp(x_["log_growth_variance"]) * room * (1.0 - kept);
      const double error = variance / cell.count + square(0.03 * mean);
      loss += 0.5 * (square(cell.mean - mean) / error + std::log(2.0 * std::numbers::pi * error));
      if (cell.count < 2) continue;
      loss += (cell.squares / (cell.count - 1.0) / variance + std::log(variance)) /
              (2.0 / (cell.count - 1.0) + 0.04);
    }
    return loss;
  }

 private:
  // What a class's length says of its fish. Slopes are along their stature.
  struct Start {
    double length, stature, variance, asymptote, asymptote_slope, length_slope, youth, youth_slope;
  };

  double late_growth() { return x_["asymptote"] * 0.4 * x_["late_growth"]; }
  double length_at(double age) {
    return x_["asymptote"] + late_growth() * age -
           (x_["asymptote"] - std::exp(x_["log_first_length"])) *
               std::exp(-x_["growth_rate"] * age);
  }

  // Linf is where the weighted regression of next year's length on this year's meets the diagonal.
  double hazard(double length) {
    const auto mean = [&](const auto& of) {
      return sum_over(
                 kAges,
                 [&](int a) { return std::exp(-0.3 * a) * of(length_at(a), length_at(a + 1)); }) /
             sum_over(kAges, [](int a) { return std::exp(-0.3 * a); });
    };
    const double now = mean([](double l, double) { return l; });
    const double next = mean([](double, double l) { return l; });
    const double slope = mean([&](double l, double m) { return (l - now) * (m - next); }) /
                         mean([&](double l, double) { return square(l - now); });
    const double linf = (next - slope * now) / (1.0 - slope);
    return x_["mortality"] * std::exp(-0.04 * x_["model_error[mortality]"]) *
           std::pow(linf / length, x_["mortality_power"]);
  }

  double rise(int step) { return x_[fmt::format("selectivity_step[{}]", step + 1)]; }
  double level(int steps) {
    return sum_over(steps, [&](int i) { return rise(i); });
  }
  double peak() {
    double highest = 0.0;
    for (int i = 1; i <= 6; ++i) highest = soft_larger(highest, level(i), 100);
    return highest;
  }
  double selectivity(double length, double usual_length, double youth) {
    const double by_age = expit(x_["logit_selectivity_by_age"]);
    const double place =
        std::log(std::pow(length, 1.0 - by_age) * std::pow(usual_length, by_age) / 100) /
        (std::log(2.8) / 6);
    const double by_youth = x_["selectivity_by_youth"];
    return std::exp(sum_over(6, [&](int i) { return rise(i) * expit((place - i - 0.5) / 0.4); }) -
                    peak() + by_youth * youth - soft_larger(0.0, by_youth, 100));
  }
  double capture(int y) {
    const double rate = std::exp(x_[fmt::format("log_capture[{}]", 2001 + y)] + peak() - level(3));
    return rate / std::pow(1.0 + std::pow(rate, 4), 0.25);
  }

  double class_factor(int c) { return std::exp(x_[fmt::format("class_dev[{}]", data_.edges[c])]); }
  double variance_in(int c, int a) const { return spread_[a] + square(data_.width(c)) / 12.0; }
  double gap(int c, int a) const { return data_.middle(c) - stature_[a] * usual_[a]; }
  double share(int c, int a) const {
    const double density =
        std::exp(-0.5 * square(gap(c, a)) / variance_in(c, a)) / std::sqrt(2.0 * std::numbers::pi);
    return data_.width(c) * (density + 1e-6) / std::sqrt(variance_in(c, a));
  }
  double caught(int c, int a) {
    return share(c, a) * selectivity(data_.lengths[c], usual_[a], std::exp(-0.15 * a));
  }

  void run_stock() {
    const double mean = std::exp(x_["log_mean_abundance"]) / sum_over(kAges, [&](int a) {
                          return survivorship_[a] * (share(0, a) + share(1, a));
                        });
    for (int a = 1; a < kAges; ++a) {
      all_[0][a] = unmarked_[0][a] =
          mean * survivorship_[a] *
          std::exp(x_["past_recruit_level"] + x_["past_recruit_trend"] * a / kAges +
                   x_[fmt::format("past_recruits_dev[{}]", 2001 - a)]);
    }
    for (int y = 0; y < kYears; ++y) {
      all_[y][0] = unmarked_[y][0] = mean * std::exp(x_[fmt::format("recruits_dev[{}]", 2001 + y)]);
      for (int a = 0; a < kAges && y + 1 < kYears; ++a) {
        const double p =
            capture(y) * (caught(0, a) * class_factor(0) + caught(1, a) * class_factor(1));
        all_[y + 1][std::min(a + 1, kAges - 1)] += all_[y][a] * std::exp(-z_[a]);
        unmarked_[y + 1][std::min(a + 1, kAges - 1)] +=
            unmarked_[y][a] * (1.0 - p) * std::exp(-z_[a]);
      }
    }
  }

  Start start_of(int c, const std::function<double(int, int)>& fish) {
    const auto weight = [&](int a) { return caught(c, a) * (2.0 * fish(0, a) + fish(1, a)); };
    const auto mean = [&](const auto& of) {
      return sum_over(kAges, [&](int a) { return weight(a) * of(a); }) / sum_over(kAges, weight);
    };
    const double prior = square(x_["length_cv"]);
    const auto slope = [&](int a) { return prior * usual_[a] / variance_in(c, a); };
    const auto stature = [&](int a) { return stature_[a] + slope(a) * gap(c, a); };
    const auto squared = [&](int a) {
      return square(stature(a)) + prior * (1.0 - slope(a) * usual_[a]);
    };
    const auto youth = [](int a) { return std::exp(-0.15 * a); };
    const double s = mean(stature);
    const double variance = mean(squared) - s * s;
    const double asymptote = mean([&](int a) { return stature(a) * asymptote_[a]; });
    return {data_.lengths[c] - 9.0 * mean([&](int a) { return gap(c, a) / variance_in(c, a); }),
            s,
            variance,
            asymptote,
            (mean([&](int a) { return squared(a) * asymptote_[a]; }) - s * asymptote) / variance,
            mean(slope),
            mean(youth),
            mean([&](int a) { return youth(a) * (stature(a) - s); }) / variance};
  }
  Start released(int c) {
    return start_of(c, [&](int y, int a) { return data_.catch_in(y) * all_[y][a]; });
  }
  double grown(const Start& fish, int years, double above) {
    const double own = fish.asymptote + fish.asymptote_slope * above;
    return own + (fish.length - own) * std::exp(-x_["growth_rate"] * years) +
           years * late_growth() * (fish.stature + above);
  }

  // Of a short and a tall fish: the chance of being alive, and that times selectivity.
  std::pair<std::array<double, 2>, std::array<double, 2>> two_fish(int c, int years) {
    const Start fish = released(c);
    std::array<double, 2> alive{};
    std::array<double, 2> selected{};
    for (const int i : {0, 1}) {
      const double above = (2 * i - 1) * std::sqrt(fish.variance);
      const double length = grown(fish, years, above);
      alive[i] = std::exp(-sum_over(years, [&](int t) { return hazard(grown(fish, t, above)); }));
      selected[i] =
          alive[i] * selectivity(length, length / (fish.stature + above),
                                 std::exp(-0.15 * years) * (fish.youth + fish.youth_slope * above));
    }
    return {alive, selected};
  }

  using ByAge = std::array<double, kAges>;
  Values x_;
  integrated::Data data_ = tiny_study();
  ByAge stature_{}, usual_{}, asymptote_{}, spread_{}, z_{}, survivorship_{};
  std::array<ByAge, kYears> all_{}, unmarked_{};
};

TEST(IntegratedObjective, AgreesWithASeparateCalculation) {
  const Problem problem = integrated::make_problem(tiny_study(), {}, false);
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const std::vector<double> point = scattered_point(problem, seed);
    Values values;
    for (std::size_t i = 0; i < point.size(); ++i) values[problem.parameters[i].label()] = point[i];
    ByHand by_hand(values);
    for (const Figure& figure : problem.figures(point))
      values[figure.quantity.label()] = figure.value;
    EXPECT_NEAR(values.at("nll_marks"), by_hand.marks_loss(), 1e-9);
    EXPECT_NEAR(values.at("nll_recaptures"), by_hand.recaptures_loss(), 1e-9);
    EXPECT_NEAR(values.at("nll_growth"), by_hand.growth_loss(), 1e-9);
  }
}

}  // namespace
}  // namespace gpufish::test
