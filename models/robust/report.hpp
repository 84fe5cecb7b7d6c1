// The outputs of the robust design. The lists of them serve the tables and the simulator too.
#pragma once

#include "models/robust/rates.hpp"

namespace gpufish::robust {

inline constexpr int kAll = -1;

// A tally's fish, as a replicate has them.
struct Catch {
  Real fish;
  Real adults;
  std::optional<Real> uncaught;  // in the full likelihood
};

// A number of fish in one season.
struct Subtotal {
  int season = 0;
  int site = kAll;
  int group = kAll;
  bool of_adults = false;
  bool of_present = false;  // or of those that are away too

  Quantity quantity(const Data& data) const;
  bool holds(int its_site, int its_group) const {
    return (site == kAll || site == its_site) && (group == kAll || group == its_group);
  }
  double caught(const Data& data) const;
};

std::vector<Subtotal> subtotals(const Data& data, const Form& form);

// A rate of a group's average fish. Any part of the cell along which it does not differ is kAll.
struct RateOutput {
  Rate rate;
  std::string name;
  Cell at;
  Cell example;  // a whole cell that has this rate
  Quantity quantity;
};

std::vector<RateOutput> rate_outputs(const Data& data, const Form& form);

// As "2008:LCR".
std::string label_of(const Tally& tally, const Data& data);

// By season and site. It declares them.
Array<> catch_errors(Model& model, const Data& data, const Form& form);
// `catches` are beside the tallies.
void report_totals(Model& model, const Data& data, const Form& form, Rates& rates,
                   const std::vector<Catch>& catches, const Array<>& errors);
void report_rates(Model& model, const Data& data, const Form& form, Rates& rates);

inline void output_unless_withheld(Model& model, const Form& form, const Quantity& quantity,
                                   const Real& value) {
  model.output(quantity, form.withheld.contains(quantity.label()) ? kMissing : value);
}

// The parts that are not empty.
inline std::string joined(std::initializer_list<std::string> parts, const char* separator) {
  std::string all;
  for (const std::string& part : parts)
    all += all.empty() || part.empty() ? part : separator + part;
  return all;
}

// As "abundance(female:LCR)".
inline std::string name_at(const std::string& name, const std::string& group,
                           const std::string& site) {
  return group.empty() && site.empty() ? name : name + "(" + joined({group, site}, ":") + ")";
}

}  // namespace gpufish::robust
