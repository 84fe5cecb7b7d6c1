#include "host/families/sca/stock_model.hpp"

#include "host/families/sca/problem.hpp"
#include "host/input/tokens.hpp"
#include "models/sca/equations.hpp"
#include "models/sca/projection.hpp"
#include "models/sca/series.hpp"

namespace gpufish::sca {
namespace {

class ScaStock final : public StockModel {
 public:
  ScaStock(Data data, Controls controls, int last_year, const TextFile& file)
      : data_(std::move(data)),
        controls_(std::move(controls)),
        last_year_(last_year),
        file_(file.silent()) {}

  Prospect prospect(Model& model, const ProjectionPlan& plan) const override {
    const Controls controls = controls_for(data_);
    const Parameters par = declare_parameters(model, data_, controls);
    const Stock stock = project_stock(model, data_, controls, par);
    return {outlook_of(data_, controls, par, stock, plan),
            series_of(data_, controls, par, stock),
            {stock.ssb.begin() + data_.first_time(), stock.ssb.end()},
            "eps"};
  }

  at_age::Outlook<Real> refit(Model& model, NewData years,
                              const ProjectionPlan& plan) const override {
    const Data data = with_years(data_, years);
    const Controls controls = controls_for(data);
    const Fitted fitted = equations(model, data, controls);
    return outlook_of(data, controls, fitted.par, fitted.stock, plan);
  }

  std::vector<double> data_with(NewData years) const override {
    return values_in(with_years(data_, years));
  }

  std::vector<OutputFile> files_with(NewData years, const std::string& name) const override {
    const Data data = with_years(data_, years);
    return {{name + ".dat", data_text(data)},
            {name + ".ctl", controls_text(name + ".dat", controls_for(data).curve_last)}};
  }

 private:
  // The stock-recruit years end as long before the last year as the file has them.
  Controls controls_for(const Data& data) const {
    return controls_.peeled(last_year_ - data.last_year, data);
  }

  // The user's own file, with three words changed.
  std::string controls_text(const std::string& data_name, int curve_last) const {
    TokenReader in(file_);
    const int words = in.remaining();
    const std::map<int, std::string> changes{
        {words, data_name},
        {controls_.words_at_peel, "0"},
        {controls_.words_at_curve_last, std::to_string(curve_last)}};
    std::string text;
    const char* copied = file_.text.data();
    for (int left = words; left >= controls_.words_at_curve_last; --left) {
      const std::string_view word = in.word("a control");
      if (!changes.contains(left)) continue;
      text.append(copied, word.data()).append(changes.at(left));
      copied = word.data() + word.size();
    }
    return text.append(copied, file_.text.data() + file_.text.size());
  }

  Data data_;
  Controls controls_;
  int last_year_;
  TextFile file_;
};

}  // namespace

std::unique_ptr<StockModel> make_stock_model(Data data, Controls controls, int last_year,
                                             const TextFile& file) {
  return std::make_unique<ScaStock>(std::move(data), std::move(controls), last_year, file);
}

}  // namespace gpufish::sca
