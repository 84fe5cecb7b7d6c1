#include "host/families/sablefish/stock_model.hpp"

#include "models/sablefish/equations.hpp"
#include "models/sablefish/projection.hpp"
#include "models/sablefish/series.hpp"

namespace gpufish::sablefish {
namespace {

class SablefishStock final : public StockModel {
 public:
  SablefishStock(Data data, Settings settings, std::string controls_text)
      : data_(std::move(data)),
        settings_(std::move(settings)),
        controls_text_(std::move(controls_text)) {}

  Prospect prospect(Model& model, const ProjectionPlan& plan) const override {
    const Parameters par = declare_parameters(model, data_, settings_);
    const std::vector<Sex> stock = both_sexes(data_, settings_, par);
    const Forecast forecast(data_, settings_, par, stock);
    return {forecast.outlook(plan), series_of(data_, settings_, par, stock),
            tabulated(data_.years(), [&](int y) { return forecast.spawning_biomass(y); }),
            "rec_dev"};
  }

  at_age::Outlook<Real> refit(Model& model, NewData years,
                              const ProjectionPlan& plan) const override {
    return equations_and_outlook(model, with_years(data_, years), settings_, plan);
  }

  std::vector<double> data_with(NewData years) const override {
    return values_in(with_years(data_, years));
  }

  std::vector<OutputFile> files_with(NewData years, const std::string& name) const override {
    return {{name + ".dat", data_text(with_years(data_, years))}, {name + ".ctl", controls_text_}};
  }

  bool refits_as_fitted() const override { return !settings_.reweights; }

 private:
  Data data_;
  Settings settings_;
  std::string controls_text_;
};

}  // namespace

std::unique_ptr<StockModel> make_stock_model(Data data, Settings settings,
                                             std::string controls_text) {
  return std::make_unique<SablefishStock>(std::move(data), std::move(settings),
                                          std::move(controls_text));
}

}  // namespace gpufish::sablefish
