#include "host/families/lsmr/controls.hpp"

#include <fmt/format.h>

#include <functional>
#include <numeric>

#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::lsmr {
namespace {

constexpr std::array<std::string_view, kThetas> kThetaNames{"lnR0",  "lnRbar", "Minf", "Linf",
                                                            "kappa", "beta",   "mu",   "cv"};
constexpr int kFlags = 8;
constexpr int kGearRows = 7;

int read_phase(TokenReader& in, const std::string& what) { return in.integer(what, -1000, 1000); }

ThetaControl read_theta(TokenReader& in, int which) {
  const std::string name(kThetaNames[which]);
  const bool positive = which >= kMinf;
  ThetaControl row;
  row.start = positive ? in.positive(name + "'s start") : in.number(name + "'s start");
  row.lower = in.number(name + "'s lower bound", positive ? 0.0 : -TokenReader::kAny);
  row.upper = in.number(name + "'s upper bound");
  if (row.start < row.lower || row.start > row.upper)
    in.refuse("{}'s start {} is outside its bounds, {} to {}", name, row.start, row.lower,
              row.upper);
  row.phase = read_phase(in, name + "'s phase");
  row.prior = static_cast<Prior>(in.integer(name + "'s prior", 0, 4));
  row.p1 = in.number(name + "'s p1");
  row.p2 = in.number(name + "'s p2");
  if (row.phase <= 0) return row;
  if (row.lower == row.upper)
    in.refuse("{}'s bounds are equal; to fix it, give it a phase of -1", name);
  if (row.prior != Prior::kUniform && row.p2 <= 0.0)
    in.refuse("{}'s prior needs a p2 above 0", name);
  if (row.prior >= Prior::kBeta && row.p1 <= 0.0) in.refuse("{}'s prior needs a p1 above 0", name);
  const bool on_bound = row.start == row.lower || row.start == row.upper;
  if (row.prior == Prior::kBeta ? on_bound : row.prior >= Prior::kLognormal && row.start <= 0.0)
    in.refuse("{}'s start {} is at the edge of its prior, or beyond it", name, row.start);
  return row;
}

std::vector<GearControl> read_gears(TokenReader& in, int count) {
  const int values = in.remaining() - 1 - kFlags;
  if (values > 0 && values % kGearRows == 0 && values != kGearRows * count) {
    refuse_at(in.file(), in.next_line(),
              "there are selectivity settings for {} gears, but the data have {}",
              values / kGearRows, count);
  }
  std::vector<GearControl> gears(count);
  const auto row = [&](std::string_view field, const auto& read) {
    for (int k = 0; k < count; ++k) read(gears[k], fmt::format("gear {}'s {}", k + 1, field));
  };
  const auto start = [&](const GearControl& gear, const std::string& what) {
    if (gear.curve >= Curve::kLinear) return in.number(what);
    return in.number(what, std::exp(-kCurveBound), std::exp(kCurveBound));
  };
  row("selectivity type",
      [&](auto& gear, auto what) { gear.curve = static_cast<Curve>(in.integer(what, 1, 5)); });
  row("phase", [&](auto& gear, auto what) { gear.phase = read_phase(in, what); });
  row("start a0", [&](auto& gear, auto what) { gear.a0 = start(gear, what); });
  row("start b0", [&](auto& gear, auto what) {
    gear.b0 = start(gear, what);
    if (gear.curve == Curve::kExponentialLogistic && gear.b0 == gear.a0)
      in.refuse("{} must differ from a0", what);
  });
  row("nodes", [&](auto& gear, auto what) {
    gear.nodes = in.integer(what, gear.curve >= Curve::kLinear ? 2 : 0, limits::kFittedClasses);
  });
  row("weight w1", [&](auto& gear, auto what) { gear.bend_weight = in.number(what, 0.0); });
  row("weight w2", [&](auto& gear, auto what) { gear.dome_weight = in.number(what, 0.0); });
  return gears;
}

// The middle of the class that holds this share of a gear's catch, or of all gears' if it is -1.
double catch_quantile(const Tables& tables, int gear, double share) {
  std::vector<double> below(tables.classes.count, 1e-9);
  for (int i = 0; i < std::ssize(tables.counts); ++i) {
    if (gear < 0 || i / tables.cell(1, 0, 0) == gear)
      below[i % tables.classes.count] += tables.counts[i][kCatch];
  }
  std::partial_sum(below.begin(), below.end(), below.begin());
  const auto j = std::ranges::lower_bound(below, share * below.back()) - below.begin();
  return tables.classes.edge(static_cast<int>(j)) + 0.5 * tables.classes.width;
}

}  // namespace

Controls read_controls(const TextFile& file, int gears) {
  TokenReader in(file);
  Controls controls;
  in.integer("the number of leading parameters", kThetas, kThetas);
  for (int i = 0; i < kThetas; ++i) controls.theta[i] = read_theta(in, i);
  controls.gears = read_gears(in, gears);
  in.integer("the number of flags", kFlags, kFlags);
  in.number("flag 1");
  controls.tagged_above = in.number("flag 2, the smallest taggable length");
  in.numbers("flags 3 and 4", 2);
  controls.growth = static_cast<Growth>(in.integer("flag 5, the growth option", 0, 2));
  controls.growth_place = place_name(file.name, in.line());
  controls.simulated_recruit_sd = in.number("flag 6, the sd of simulated recruits", 0, 5);
  controls.f_dev_sd = in.number("flag 7, the sd of capture deviations", 0, 100);
  controls.tau_phase = read_phase(in, "flag 8, the phase of tau");
  in.expect_end();
  return controls;
}

std::string controls_text(const Controls& controls) {
  std::string text = fmt::format(
      "{}\n# start lower upper phase prior p1 p2\n"
      "# A phase of 0 or less fixes a value. Priors: 0 uniform, 1 normal, 2 lognormal, 3 beta, 4 "
      "gamma.\n",
      int{kThetas});
  for (int i = 0; i < kThetas; ++i) {
    const ThetaControl& row = controls.theta[i];
    text += fmt::format("{} {} {} {} {} {} {}  # {}\n", row.start, row.lower, row.upper, row.phase,
                        static_cast<int>(row.prior), row.p1, row.p2, kThetaNames[i]);
  }
  text += "# Selectivity, a column for each gear\n";
  const auto row = [&](std::string_view name, const auto& field) {
    for (const GearControl& gear : controls.gears)
      text += fmt::format("{} ", std::invoke(field, gear));
    text += fmt::format(" # {}\n", name);
  };
  row("1 logistic, 2 exponential-logistic, 3 linear, 4 spline, 5 spline by period",
      [](const GearControl& gear) { return static_cast<int>(gear.curve); });
  row("phase", &GearControl::phase);
  row("a0 (cm)", &GearControl::a0);
  row("b0 (cm)", &GearControl::b0);
  row("nodes", &GearControl::nodes);
  row("w1, against bends", &GearControl::bend_weight);
  row("w2, against a dome", &GearControl::dome_weight);
  return text + fmt::format(
                    "{}  # flags\n0  # unused\n{}  # classes with a higher lower edge are tagged "
                    "(cm)\n0 0  # unused\n"
                    "{}  # growth: 0 estimated, 1 with a yearly Linf, 2 from --transitions\n"
                    "{}  # sd of simulated recruits\n{}  # sd of capture deviations\n{}  # phase "
                    "of tau; 0 or less for least squares\n",
                    kFlags, controls.tagged_above, static_cast<int>(controls.growth),
                    controls.simulated_recruit_sd, controls.f_dev_sd, controls.tau_phase);
}

Controls default_controls(const Tables& tables, Growth growth) {
  // Three figures keep the written file readable.
  const auto neat = [](double value) {
    return parse_number(fmt::format("{:.3g}", value)).value_or(value);
  };
  const LengthClasses& classes = tables.classes;
  Controls controls{.growth = growth};
  double caught = 0.0;
  int first_marked = classes.count;
  for (int i = 0; i < std::ssize(tables.counts); ++i) {
    caught += tables.counts[i][kCatch];
    if (tables.counts[i][kMarks] > 0.0) first_marked = std::min(first_marked, i % classes.count);
  }
  controls.tagged_above = classes.edge(first_marked) - 0.5 * classes.width;

  const double linf = catch_quantile(tables, -1, 0.97);
  // Recruits enter near the first class, whether or not the gear can catch them there.
  const double mu = classes.edge(1) + 0.5 * classes.width;
  const auto lognormal = [&](double median, double lower, double upper, double sd) {
    return ThetaControl{neat(median),           neat(lower), neat(upper), 1, Prior::kLognormal,
                        neat(std::log(median)), sd};
  };
  controls.theta[kLogR0] =
      controls.theta[kLogRBar] = {neat(std::log(10.0 + 2.0 * caught / tables.years)), 0, 40};
  controls.theta[kMinf] = lognormal(0.1, 0.001, 2.0, 1.0);
  controls.theta[kLinf] = lognormal(linf, 0.3 * linf, 3.0 * linf, 0.5);
  controls.theta[kKappa] = lognormal(0.2, 0.005, 2.0, 1.0);
  controls.theta[kBeta] =
      lognormal(0.5 * classes.width, 0.02 * classes.width, 20.0 * classes.width, 1.0);
  controls.theta[kRecruitMean] = lognormal(mu, 0.3 * mu, std::max(linf, 2.0 * mu), 0.2);
  controls.theta[kRecruitCv] = lognormal(0.15, 0.03, 1.0, 0.3);
  for (int k = 0; k < tables.gears(); ++k) {
    const double a0 = std::min(catch_quantile(tables, k, 0.15), 1000.0);
    controls.gears.push_back({.a0 = neat(a0), .b0 = neat(0.15 * a0)});
    // If only tagged fish were recorded, the best curve is a step, which a search would never
    // reach.
    const double step = classes.edge(first_marked);
    if (first_marked > 0 && catch_quantile(tables, -1, 1e-6) > step && step < 1000.0)
      controls.gears.back() = {.phase = -1, .a0 = step, .b0 = std::max(0.001, classes.width / 25)};
  }
  return controls;
}

}  // namespace gpufish::lsmr
