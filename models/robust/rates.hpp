// The rates of the robust design, from their parameters. Each is worked out once.
#pragma once

#include <map>

#include "models/robust/form.hpp"
#include "models/tape/model.hpp"

namespace gpufish::robust {

class Rates {
 public:
  // It declares the parameters.
  Rates(Model& model, const Data& data, const Form& form);

  // It is 0 where the rate has no value. That of survival is for a year.
  Real chance(Rate rate, const Cell& at);
  // Through the cell's interval.
  Real survival(const Cell& at);
  // To each site, its own among them.
  const Vector& moves(Cell from);
  // The trips on which such a fish could be caught. These two take a season for the cell's time.
  std::vector<int> trips(const Cell& in_season) const;
  // p*: the chance that a fish which is present is caught at least once.
  Real detection(const Cell& in_season);
  // The share of such fish that are not away.
  Real share_present(const Cell& in_season);

  Real combined(Rate rate, const Combination& terms) const;
  const Vector& spreads(Rate rate) const { return sets_[rate].spreads; }

 private:
  struct Set {
    Vector parameters;
    Vector spreads;  // by grouping
    std::vector<Vector> effects;
    std::vector<std::optional<Real>> chances;  // by row
  };

  Real logit(Rate rate, int row) const;

  const Data& data_;
  const Form& form_;
  std::array<Set, kRates> sets_;
  std::map<std::pair<int, double>, Real> survivals_;  // by row and interval
  // By the rows that they are made from.
  std::map<std::vector<int>, Vector> moves_;
  std::map<std::vector<int>, Real> detections_;
  std::map<std::vector<int>, Real> shares_;
};

}  // namespace gpufish::robust
