// What management trials ask of an age-structured model: a stock to carry on, and its assessment
// with more years of data.
#pragma once

#include "host/families/projection.hpp"
#include "host/output/folder.hpp"
#include "models/at_age/series.hpp"

namespace gpufish {

struct Prospect {
  at_age::Outlook<Real> outlook;
  std::vector<at_age::Series> series;
  Vector past_ssb;
  std::string recruit_parameter;  // the name of those for each year's log recruits
};

using NewData = std::span<const at_age::YearOfData>;

// What a simulated stock has in place of the assessment's values.
struct TrueBiology {
  std::optional<double> mortality;
  std::optional<double> steepness;
};

class StockModel {
 public:
  virtual ~StockModel() = default;

  // It declares the fit's parameters, and no data.
  virtual Prospect prospect(Model& model, const ProjectionPlan& plan) const = 0;
  // The whole assessment. Which series have data in each new year sets its form.
  virtual at_age::Outlook<Real> refit(Model& model, NewData years,
                                      const ProjectionPlan& plan) const = 0;
  // As `refit` declares them.
  virtual std::vector<double> data_with(NewData years) const = 0;
  // For an ordinary fit of the same: NAME.dat and NAME.ctl.
  virtual std::vector<OutputFile> files_with(NewData years, const std::string& name) const = 0;
  // False if the fit changed its data's weights, which `refit` does not.
  virtual bool refits_as_fitted() const { return true; }

  Prospect prospect_at(std::span<const double> parameters, const ProjectionPlan& plan) const {
    Model model = Model::at(parameters, {});
    return prospect(model, plan);
  }
};

inline at_age::Outlook<double> plain_outlook(const at_age::Outlook<Real>& constants) {
  return at_age::converted<double>(constants, [](const Real& x) { return x.value(); });
}

}  // namespace gpufish
