#include "host/families/robust/simulator.hpp"

#include "host/engine/base_fit.hpp"
#include "host/engine/effects.hpp"
#include "host/engine/equations.hpp"
#include "host/families/fitted_design.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/families/robust/ranking.hpp"
#include "host/families/robust/tables.hpp"
#include "host/families/robust/tallies.hpp"
#include "host/families/robust/writing.hpp"
#include "host/families/selection.hpp"
#include "host/input/limits.hpp"
#include "models/robust/equations.hpp"

namespace gpufish::robust {
namespace {

// By trip and site, `copies` becomes the real trip that each stands for, or -1.
Study planned(const Study& real, std::optional<int> trips, Array<int>& copies) {
  constexpr double kDaysApart = 8.0;
  Study plan = real;
  const int sites = real.site_count();
  const int count = trips ? *trips * real.season_count() : real.trips();
  copies = Array<int>(count, sites, -1);
  plan.sampled = Array<char>(count, sites);
  plan.calendar.resize(count);
  for (Covariate& x : plan.conditions)
    x.values.assign(static_cast<std::size_t>(count) * sites, kMissing);
  for (int t = 0; t < real.season_count(); ++t) {
    Season& season = plan.seasons[t];
    if (trips)
      std::tie(season.first_trip, season.end_trip) = std::pair(t * *trips, (t + 1) * *trips);
    for (int trip = season.first_trip; trip < season.end_trip; ++trip) {
      const int pass = trip - season.first_trip;
      const double day = real.calendar[real.seasons[t].first_trip].first_day + kDaysApart * pass;
      if (trips) plan.calendar[trip] = {{}, {}, day, day};
      for (int site = 0; site < sites; ++site) {
        const std::vector<int> own = real.trips_at(t, site);
        const int source =
            !trips ? trip : (own.empty() ? real.seasons[t].first_trip : own[pass % own.size()]);
        plan.sampled(trip, site) = real.sampled(source, site);
        if (real.sampled(source, site) != 0) copies(trip, site) = source;
        for (std::size_t k = 0; k < plan.conditions.size(); ++k)
          plan.conditions[k].values[trip * sites + site] =
              real.conditions[k].values[source * sites + site];
      }
    }
  }
  return plan;
}

// Every trial has a tally for each state in which a fish could be caught.
Data layout_of(Data data, const Study& plan, std::optional<double> adult_length) {
  std::set<int> kinds;
  for (const Tally& x : std::exchange(data.tallies, {})) kinds.insert(x.kind);
  static_cast<Schedule&>(data) = plan;
  data.has_removals = false;
  Tallier tallier(data, adult_length);
  for (const int kind : kinds) {
    for (int t = 0; t < plan.season_count(); ++t) {
      for (int site = 0; site < plan.site_count(); ++site) {
        for (int size = 0; size < data.sizes() && !plan.trips_at(t, site).empty(); ++size)
          tallier.at(kind, t, site, size);
      }
    }
  }
  return std::move(tallier).finish();
}

class RobustDesign final : public ModelDesign {
 public:
  RobustDesign(Options& options, DesignContext& context) : setup_(options, context.inputs) {
    const std::vector<Season>& seasons = setup_.whole_study().seasons;
    const Selection selection =
        read_selection(options, {seasons.front().year, seasons.back().year, setup_.has_records()});
    const std::optional<int> trips =
        options.integer("trips", 1, kMostTrips / static_cast<int>(seasons.size()));
    if (trips == 1 && seasons.size() == 1)
      options.refuse("trips", "one season needs two trips or more");
    DataNotes notes;
    Candidates all =
        setup_.candidates(setup_.study(selection, notes), notes, setup_.adult_length().has_value());
    const Fitter fit = [&](Problem& problem) { return fit_once(problem, context.machine); };
    std::vector<BaseFit> fits = fit_all(all, make_problem(all.data, all.forms[0]), fit);
    const std::size_t best = rank_forms(all, fits);
    const BaseFit& truth = fits[best];
    if (!succeeded(truth.fit.status)) refuse_truth(truth.fit.status);
    for (const Estimate& row : estimates_of(truth.problem, truth.fit))
      rates_[row.quantity.label()] = row.estimate;
    Array<int> copies;
    plan_ = planned(all.study, trips, copies);
    river_ =
        std::make_unique<River>(all.data, all.forms[best], whole_point(truth.problem, truth.fit),
                                plan_, copies, setup_.adult_length());
    if (!(river_->most_fish() > 0.0 && river_->most_fish() <= limits::kRecordedFish))
      refuse_at(plan_.file, 0, "the fit has {:.3g} fish, but a simulation needs 1 to {}",
                river_->most_fish(), limits::kRecordedFish);
    if (all.data->has_removals) notes.warn("no fish is removed in the simulated studies");
    layout_ = layout_of(*all.data, plan_, setup_.adult_length());
    // A study of its own, from a stream that no trial has, shows what this design can estimate.
    const auto pilot = tallied(river_->sample({0, 0, Purpose::kEnvironment}));
    form_ = setup_.form_of(setup_.formulas()[best], plan_, *pilot, notes);
    form_.is_for_trials = true;
    pilot_ = {make_problem(pilot, form_)};
    if (context.for_sweep) pilot_ = settled_fit(pilot, form_, pilot_.problem, fit);
    for (const std::string& warning : notes.warnings) context.warnings.push_back(warning);
  }

  Problem problem() const override { return pilot_.problem; }
  FitJob job(const Problem& problem) const override {
    return has_estimates(pilot_.fit.status) ? refit_job(problem, pilot_.fit) : cold_job(problem);
  }

  Trial trial(std::uint64_t seed, std::uint32_t replicate, bool /*keeps_fish*/,
              const Machine& /*machine*/) const override {
    const auto sample =
        std::make_shared<const River::Sample>(river_->sample({seed, replicate, Purpose::kFish}));
    const Equations own = [data = tallied(*sample), this](Model& model) {
      equations(model, *data, form_);
    };
    Model model = Model::at({}, {.standard_errors = false});
    own(model);
    Trial trial{model.statement().data, [own](Resample, std::span<const double> truth) {
                  return simulator_of(own, truth, kTapeSettings);
                }};
    for (const Effect& effect : pilot_.problem.effects) trial.data.push_back(effect.start);
    std::map<std::string, double> totals;
    for (const Subtotal& x : subtotals(layout_, form_))
      totals[x.quantity(layout_).label()] = sample->truth(x);
    const auto last =
        std::ranges::find(layout_.seasons, layout_.seasons.back().year, &Season::year);
    const std::string counted = layout_.counts_adults ? "adults" : "abundance";
    totals["depletion"] = totals[Quantity{counted, last->name}.label()] /
                          totals[Quantity{counted, layout_.seasons[0].name}.label()];
    for (const Quantity& output : pilot_.problem.outputs) {
      const std::map<std::string, double>& known =
          output.count == FishCount::kWhole ? totals : rates_;
      trial.truth.push_back(known.contains(output.label()) ? known.at(output.label()) : kMissing);
    }
    trial.unchanged.assign(trial.truth.size(), kMissing);
    trial.file = [this, sample] {
      return (setup_.has_records() ? records_text : mark_text)(*sample, plan_, layout_);
    };
    return trial;
  }

  std::string data_file(const Trial& trial) const override { return trial.file(); }

 private:
  std::shared_ptr<const Data> tallied(const River::Sample& sample) const {
    Tallier tallier(layout_, setup_.adult_length());
    for (std::size_t i = 0; i < sample.animals.size(); ++i)
      tallier.add(sample.animals[i], sample.kinds[i]);
    return std::make_shared<const Data>(std::move(tallier).finish());
  }

  Setup setup_;
  Study plan_;
  std::unique_ptr<River> river_;
  std::map<std::string, double> rates_;  // of the truth, by label
  Data layout_;
  Form form_;
  BaseFit pilot_;
};

}  // namespace

std::unique_ptr<Design> read_robust_design(Options& options, DesignContext& context) {
  read_start_from_fit(options);
  return std::make_unique<RobustDesign>(options, context);
}

}  // namespace gpufish::robust
