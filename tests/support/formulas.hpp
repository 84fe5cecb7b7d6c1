// Random formulas, for any number type, that use every kind of step.
#pragma once

#include <random>

#include "host/engine/equations.hpp"
#include "models/core/dual.hpp"
#include "models/core/log_gamma.hpp"

namespace gpufish::test {

inline constexpr int kFormulaParameters = 5;
inline constexpr std::array kFormulaData{0.0, 3.0, 0.0, 1.0, 12.0, 0.5};

template <class Number>
Number value_part(const Number& x) {
  return x;
}
template <template <class> class Pair, class Number>
requires(!std::same_as<Pair<Number>, Dual<Number>>) Number value_part(const Pair<Number>& x) {
  return x.value;
}

// Every value stays between -3 and 3. Branches that are not taken hold NaN or infinity.
template <class Number>
Number random_step(std::mt19937& random, const std::vector<Number>& values,
                   const std::vector<Number>& counts) {
  const auto pick = [&] { return values[random() % values.size()]; };
  const Number x = pick();
  const Number y = pick();
  const Number count = counts[random() % counts.size()];
  const Number one(1.0);
  const Number positive = 0.2 + x * x;
  switch (random() % 12) {
    case 0:
      return 0.25 * x - 0.5 * y + 0.3;
    case 1:
      return x * y * (1.0 / 3.0);
    case 2:
      return x / (1.0 + y * y);
    case 3:
      return exp(0.3 * x);
    case 4:
      return log(positive);
    case 5:
      return 0.9 * sqrt(positive);
    case 6:
      return select(x > 0.3, log(x - 0.2) * y * 0.4, sqrt(0.6 - x));
    case 7:
      return select(count > 0.0, y / (2.0 * count), 0.5 * x);
    case 8:
      return 0.9 * value_part(softplus(x));
    case 9:
      return 0.2 * value_part(log_gamma(positive));
    case 10:
      return value_part(mean_survival(positive, exp(-positive)));
    default:
      Number total = one * 0.1;
      const auto terms = static_cast<int>(1 + random() % 150);
      for (int i = 0; i < terms; ++i) {
        const Number term = pick();
        total += (i % 3 == 0 ? term * pick() * (1.0 / 3.0) : term) * (0.9 / terms);
      }
      return total;
  }
}

// The objective, and then some outputs.
template <class Number>
std::vector<Number> random_formulas(unsigned seed, std::vector<Number> values,
                                    const std::vector<Number>& counts) {
  std::mt19937 random(seed);
  for (const Number& count : counts) values.push_back(0.2 * count);
  for (int i = 0; i < 60; ++i) values.push_back(random_step(random, values, counts));
  Number objective(0.0);
  for (std::size_t i = 0; i < values.size(); i += 1 + random() % 5)
    objective += values[i] * values[i];
  return {objective, values[0], values[kFormulaParameters], values[40], values.back()};
}

inline Problem random_problem(unsigned seed) {
  return problem_of([seed](Model& model) {
    const Vector x = model.parameters({{"x", "", false}, 0.1}, numbered(1, kFormulaParameters));
    const Vector results = random_formulas(seed, x, reals_of(model.data(kFormulaData)));
    model.loss() += results[0];
    model.outputs({"y"}, numbered(1, 4), Reals(results).subspan(1));
  });
}

}  // namespace gpufish::test
