#include "tests/support/textbook.hpp"

#include <cmath>
#include <numbers>

namespace gpufish::test {
namespace {

class TextbookAsmr {
 public:
  TextbookAsmr(const Case& example, const std::vector<double>& parameters)
      : flags_(example.variant),
        tables_(example.tables),
        biology_(example.biology),
        last_(tables_.years - 1),
        model_(static_cast<int>(flags_.variant)) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      named_[example.problem.parameters[i].label()] = parameters[i];
    }
    named_.emplace("mortality", biology_.mortality);
  }

  Textbook evaluate() const {
    Textbook result{flags_.estimate_mortality ? prior() : 0.0};
    for (int t = 0; t <= last_; ++t) {
      const std::string year = "[" + std::to_string(tables_.first_year + t) + "]";
      for (int a = 0; a < tables_.ages; ++a) {
        result.objective += cell_loss(t, a);
        result.outputs["adults" + year] += a + 2 >= 4 ? alive(t, a) : 0.0;
        result.outputs["abundance_age3" + year] += a + 2 >= 3 ? alive(t, a) : 0.0;
      }
      const bool unknown = model_ == 3 && !flags_.as_published && t == last_;
      result.outputs["recruits" + year] = unknown ? std::nan("") : unmarked(t, 0);
      result.outputs["abundance_age2" + year] =
          result.outputs["abundance_age3" + year] + result.outputs["recruits" + year];
      result.outputs["capture_probability" + year] = yearly_capture(t, unknown ? 1 : 0);
    }
    result.outputs["recruits[2000]"] = unmarked(0, 1) / s(0);
    result.outputs["recruits[1999]"] = unmarked(0, 2) / (s(0) * s(1));
    result.outputs["depletion"] = result.outputs["adults[" + std::to_string(2001 + last_) + "]"] /
                                  result.outputs["adults[2001]"];
    return result;
  }

 private:
  double m(int t, int a) const { return tables_.counts[tables_.marks(t, a)]; }
  double r(int t, int a) const { return tables_.counts[tables_.recaptures(t, a)]; }

  double s(int a) const {
    const double mortality = named_.at("mortality");
    const double age = a + 2;
    if (!biology_.lorenzen)
      return std::exp(-mortality * 440 / (97.5716 + 86.02455 * std::log(age)));
    return std::pow((std::exp(0.122 * (age + 1)) - 1) / (std::exp(0.122 * age) - 1),
                    -mortality / 0.122);
  }

  double v(int t, int a) const {
    if (model_ == 3) return 1.0;
    const std::string epoch = tables_.first_year + t <= 2003 ? "[1]" : "[2]";
    return 1 /
           (1 + std::exp(-(a + 2 - named_.at("age50" + epoch)) / named_.at("age50_scale" + epoch)));
  }

  double unmarked(int t, int a) const {
    if (t < last_) return a + 1 == tables_.ages ? m(t, a) : unmarked(t + 1, a + 1) / s(a) + m(t, a);
    if (model_ == 1) return m(t, a) / (named_.at("terminal_capture") * v(t, a));
    if (a == 0 && (model_ == 3 || flags_.as_published)) return 999;
    if (a + 2 > biology_.terminal_age) return unmarked(t, a - 1) * s(a - 1);
    return std::exp(named_.at("log_terminal[" + std::to_string(a + 2) + "]"));
  }

  // Of one tagging year, or of all if that is -1.
  double marked(int tagged, int t, int a) const {
    return std::max(left(tagged, t, a, tables_.has_removals), 0.01 * left(tagged, t, a, false));
  }

  double left(int tagged, int t, int a, bool less_removals) const {
    if (t == 0 || a == 0 || tagged >= t) return 0.0;
    double added = tagged < 0 || tagged == t - 1 ? m(t - 1, a - 1) : 0.0;
    if (less_removals) {
      added -= tables_.counts[tagged < 0 ? tables_.removals(t - 1, a - 1)
                                         : tables_.removals(tagged, t - 1, a - 1)];
    }
    return s(a - 1) * (left(tagged, t - 1, a - 1, less_removals) + added);
  }

  double alive(int t, int a) const { return unmarked(t, a) + marked(-1, t, a); }

  double yearly_capture(int t, int from) const {
    double caught = 0.0;
    double vulnerable = 0.0;
    for (int a = from; a < tables_.ages; ++a) {
      caught += m(t, a) + r(t, a);
      vulnerable += v(t, a) * alive(t, a);
    }
    return caught / vulnerable;
  }

  double loss(double x, double mu) const {
    if (mu == 0.0) return 0.0;
    if (!flags_.negative_binomial) return mu - x * std::log(mu);
    if (flags_.as_published && x == 0.0) return 0.0;
    const double d = named_.at("dispersion");
    return -(std::lgamma(d + x) - std::lgamma(d) - std::lgamma(x + 1) + d * std::log(d / (d + mu)) +
             x * std::log(mu / (d + mu)));
  }

  double cell_loss(int t, int a) const {
    if (alive(t, a) == 0.0) return 0.0;
    const double p =
        model_ == 3 ? (m(t, a) + r(t, a)) / alive(t, a) : v(t, a) * yearly_capture(t, 0);
    double total = loss(m(t, a), unmarked(t, a) * p);
    if (!flags_.by_cohort) return total + loss(r(t, a), marked(-1, t, a) * p);
    for (int k = 0; k < t; ++k)
      total += loss(tables_.counts[tables_.recaptures(k, t, a)], marked(k, t, a) * p);
    return total;
  }

  double prior() const {
    const double mortality = named_.at("mortality");
    const double z = std::log(mortality / 0.1295) / 0.1;
    return -std::log(std::exp(-z * z / 2) / (mortality * 0.1 * std::sqrt(2 * std::numbers::pi)));
  }

  const asmr::Structure& flags_;
  const asmr::Tables& tables_;
  const asmr::Biology& biology_;
  int last_;
  int model_;
  std::map<std::string, double> named_;
};

}  // namespace

Textbook textbook_asmr(const Case& example, const std::vector<double>& parameters) {
  return TextbookAsmr(example, parameters).evaluate();
}

}  // namespace gpufish::test
