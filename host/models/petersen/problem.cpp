#include "host/models/petersen/problem.hpp"

namespace gpufish::petersen {
namespace {

// Well above what the catches take, so that every chance starts between 0 and 1.
double first_guess(const Strata& strata) {
  Sample all;
  for (const Sample& period : strata.periods) all.add(period);
  const double catches = all.caught - strata.periods.back().caught;
  return strata.first_marks * (all.examined / all.recaptured + 3.0) + 20.0 * catches;
}

// Of every year; NaN where it is not fitted.
std::vector<double> log_abundances(const Setup& setup, std::span<const double> parameters) {
  return FramedPoint(setup, parameters).all;
}

Table residuals_at(const Model& model, const std::vector<Strata>& years,
                   std::span<const double> log_abundance) {
  Table table({"series", "year", "day", "examined", "observed", "predicted", "residual"});
  for (int y = 0; y < model.years; ++y) {
    auto period = years[y].periods.begin();
    model.follow<double>(y, std::exp(log_abundance[y]), [&](int i, const Sloped<double>* chances) {
      const double share = model.marked_share(i, chances);
      const double mean = period->examined * share;
      table.row("recaptures", years[y].year, period->day, period->examined, period->recaptured,
                mean, (period->recaptured - mean) / std::sqrt(mean * (1.0 - share)));
      return period++->recaptured;
    });
  }
  return table;
}

}  // namespace

std::shared_ptr<const Setup> make_setup(const std::vector<Strata>& years,
                                        const Settings& settings) {
  FrameBuilder frame;
  Model model;
  model.years = static_cast<int>(years.size());
  model.sexes = settings.by_sex ? 2 : 1;
  std::vector<double> year_table;
  std::vector<double> period_table;
  int periods = 0;
  for (const Strata& strata : years) {
    const int first = periods;
    for (const Sample& x : strata.periods) {
      period_table.insert(period_table.end(), {x.caught, x.examined, x.lost, x.female,
                                               strata.survival[periods++ - first]});
    }
    // The agency starts each sex at half of the stock, whatever its share of the marks.
    year_table.insert(year_table.end(),
                      {1.0 * first, 1.0 * periods, strata.first_marks, strata.marked_female,
                       settings.as_published ? 0.5 : strata.marked_female});
    const std::string year = std::to_string(strata.year);
    const bool fitted = !strata.periods.empty();
    frame.parameter({{"log_N", year, false, 0.0, 50.0},
                     fitted ? std::log(first_guess(strata)) : kMissing,
                     0.2,
                     true},
                    fitted);
    frame.output({"N", year});
  }
  model.year_table = frame.constants(year_table);
  model.period_table = frame.constants(period_table);
  Layout layout = frame.finish(model, periods);
  return std::make_shared<const Setup>(model, std::move(layout));
}

Problem make_problem(std::vector<Strata> years, const Settings& settings) {
  for (Strata& strata : years) {
    if (!strata.has_recaptures()) strata.periods.clear();
  }
  const auto setup = make_setup(years, settings);
  Problem problem = setup->problem();
  problem.separable = static_cast<int>(problem.parameters.size());
  problem.plateaus = true;
  problem.headline = {"N"};
  for (const Strata& strata : years) {
    for (const Sample& period : strata.periods) problem.data.push_back(period.recaptured);
  }
  problem.draws = [setup, years](Resample kind, std::span<const double> parameters) {
    std::vector<double> truth;
    for (const double log_abundance : log_abundances(*setup, parameters))
      truth.push_back(std::exp(log_abundance));
    for (const Strata& strata : years) {
      for (const Sample& x : strata.periods)
        truth.push_back(kind == Resample::kBootstrap ? x.recaptured / positive_or_one(x.examined)
                                                     : kMissing);
    }
    return draws_from_model(truth);
  };
  problem.residuals = [setup, years](std::span<const double> parameters) {
    return residuals_at(setup->model, years, log_abundances(*setup, parameters));
  };
  problem.figures = [setup, years, data = problem.data](std::span<const double> parameters) {
    const std::vector<double> log_abundance = log_abundances(*setup, parameters);
    std::vector<Figure> figures;
    for (int y = 0; y < setup->model.years; ++y) {
      const std::string year = std::to_string(years[y].year);
      figures.push_back(
          {{"nll", year}, setup->model.year_loss(y, log_abundance[y], data.data()).value});
      figures.push_back({{"M0", year}, years[y].available});
      figures.push_back({{"M1", year}, years[y].first_marks});
    }
    return figures;
  };
  return problem;
}

}  // namespace gpufish::petersen
