#include "host/families/asmr/biology.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish::asmr {
namespace {

std::vector<std::string_view> growth_options_given(const Options& options) {
  std::vector<std::string_view> given{"length-at-age", "growth-t0", "log-growth"};
  std::erase_if(given, [&](std::string_view name) { return !options.has(name); });
  return given;
}

bool has_own_growth(const Options& options) {
  return !growth_options_given(options).empty() || implies_von_bertalanffy(options);
}

// It leaves under 1% of adults in cohorts that will pass it.
int last_age_for(Options& options, const Biology& usual, int years) {
  if (years == 0 || !has_own_growth(options) || options.has("length-at-age")) return usual.last_age;
  const double mortality = options.number("mortality", usual.mortality, above(0, 5));
  const int adult_age = options.integer("adult-age", usual.adult_age, 0, limits::kOldestAge);
  const double needed = adult_age + years - 1 + std::ceil(std::log(100.0) / mortality);
  return static_cast<int>(std::clamp<double>(needed, usual.last_age, limits::kOldestAge));
}

template <class Curve>
std::vector<double> lengths_from(const Biology& biology, const Curve& curve) {
  std::vector<double> lengths;
  for (int age = biology.first_age; age <= biology.last_age; ++age) lengths.push_back(curve(age));
  return lengths;
}

void read_growth(Options& options, Biology& biology) {
  const auto given = growth_options_given(options);
  if (given.size() > 1) options.refuse(given[1], "cannot be used with {}", given[0]);
  if (given.empty() && !biology.length_at_age.empty()) return;

  biology.own_growth = has_own_growth(options);
  const std::string_view usual = biology.own_growth ? "growth-t0" : "log-growth";
  const std::string_view source = given.empty() ? usual : given[0];
  if (source == "length-at-age") {
    biology.length_at_age = options.numbers(source, {}, above(0, limits::kLengthMm));
  } else if (source == "growth-t0") {
    const double t0 = options.number(source, 0.0, {-100, 100});
    biology.length_at_age = lengths_from(biology, [&](int age) {
      return -biology.linf * std::expm1(-biology.growth_k * (age - t0));
    });
  } else {
    const std::vector<double> line = options.numbers(source, {97.5716, 86.02455}, {});
    if (line.size() != 2) options.refuse(source, "takes two numbers: intercept and slope");
    biology.length_at_age =
        lengths_from(biology, [&](int age) { return line[0] + line[1] * std::log(age); });
  }
  if (std::ssize(biology.length_at_age) != biology.ages()) {
    options.refuse(source, "has {} values, expected {} (ages {}-{})", biology.length_at_age.size(),
                   biology.ages(), biology.first_age, biology.last_age);
  }
  for (int a = 0; a < biology.ages(); ++a) {
    const double length = biology.length_at_age[a];
    if (length > 0.0 && length <= limits::kLengthMm) continue;
    options.refuse(source, "gives an impossible length of {:.4g} mm at age {}", length,
                   biology.first_age + a);
  }
}

void read_epochs(Options& options, Biology& biology) {
  const std::vector<double> ends =
      options.numbers("epochs", {biology.epoch_ends.begin(), biology.epoch_ends.end()}, {0, 9999});
  biology.epoch_ends.clear();
  for (const double end : ends) {
    if (end != std::floor(end) ||
        (!biology.epoch_ends.empty() && end <= biology.epoch_ends.back())) {
      options.refuse("epochs", "must be whole years in rising order");
    }
    biology.epoch_ends.push_back(static_cast<int>(end));
  }
}

}  // namespace

double Biology::hazard(int a) const {
  if (!lorenzen) return linf / length_at_age[a];
  // ln((exp(k (age + 1)) - 1) / (exp(k age) - 1)) / k, in a form that cannot overflow.
  const double age = first_age + a;
  return 1.0 + std::log(std::expm1(-growth_k * (age + 1)) / std::expm1(-growth_k * age)) / growth_k;
}

double Biology::hazard_to(int a) const {
  double total = 0.0;
  for (int younger = 0; younger < a; ++younger) total += hazard(younger);
  return total;
}

double Biology::survivorship(int a) const { return std::exp(-mortality * hazard_to(a)); }

std::vector<double> Biology::survivorships(double adult_mortality) const {
  std::vector<double> shares;
  double total = 0.0;
  for (int a = 0; a < ages(); total += hazard(a++))
    shares.push_back(std::exp(-adult_mortality * total));
  return shares;
}

bool implies_von_bertalanffy(const Options& options) {
  const auto differs = [&](std::string_view name, double chubs) {
    const Setting* given = options.find(name);
    return given != nullptr && !given->values.empty() && parse_number(given->values[0]) != chubs;
  };
  return growth_options_given(options).empty() &&
         (differs("linf", Biology{}.linf) || differs("growth-k", Biology{}.growth_k));
}

Biology read_biology(Options& options, int years) {
  Biology biology;
  biology.first_age = options.integer("first-age", biology.first_age, 0, limits::kOldestAge - 2);
  biology.last_age =
      options.integer("last-age", last_age_for(options, biology, years), 2, limits::kOldestAge);
  if (biology.ages() < 3) options.refuse("last-age", "must be at least 2 above the first age");
  biology.terminal_age = std::clamp(biology.terminal_age, biology.first_age + 1, biology.last_age);
  return read_biology(options, biology);
}

Biology read_biology(Options& options, Biology from_file) {
  Biology biology = std::move(from_file);
  const int first = biology.first_age;
  const int last = biology.last_age;
  biology.adult_age =
      options.integer("adult-age", std::clamp(biology.adult_age, first, last), first, last);
  biology.terminal_age = options.integer("terminal-age", biology.terminal_age, first + 1, last);
  biology.linf = options.number("linf", biology.linf, above(0, limits::kLengthMm));
  biology.growth_k = options.number("growth-k", biology.growth_k, above(0, 10));
  biology.mortality = options.number("mortality", biology.mortality, above(0, 5));
  biology.lorenzen = options.choice("survival", "length", {"length", "lorenzen"}) == "lorenzen";
  if (biology.lorenzen && first == 0)
    options.refuse("survival", "lorenzen needs a first age above 0");
  read_growth(options, biology);
  if (!(biology.survivorship(biology.ages() - 1) > 1e-100)) {
    options.refuse("mortality",
                   "leaves no fish alive by age {}; check it against linf and the lengths at age",
                   last);
  }
  read_epochs(options, biology);
  return biology;
}

}  // namespace gpufish::asmr
