// The growth model with the user's files, and its entry in the list of model families.
#include "host/models/family.hpp"

#include <fmt/core.h>

#include "host/input/limits.hpp"
#include "host/models/fitted_design.hpp"
#include "host/models/growth/problem.hpp"

namespace gpufish::growth {
namespace {

// Its years are those of release.
class GrowthAssessment final : public Assessment {
 public:
  GrowthAssessment(Options& options, InputFiles& inputs)
      : file_(options.has("data") ? inputs.read(options.path("data")) : example_file("growth.dat")),
        settings_{
            options.number("measurement-variance", Settings{}.measurement_variance, above(0, 1e6)),
            read_classes(options, kChubClasses, 2, limits::kFittedClasses),
            options.flag("as-published")} {
    if (is_records(file_)) {
      records_ = read_records(file_);
      first_month_ = options.integer("year-start", 1, 1, 12);
    }
    all_ = records_ ? increments_of(records_->captures, file_, first_month_)
                    : read_increments(file_, warnings_);
    require_records(all_);
  }

  int first_year() const override { return all_.years.front(); }
  int last_year() const override { return all_.years.back(); }
  bool has_records() const override { return records_.has_value(); }
  std::vector<Resample> resamplings() const override {
    return {Resample::kCovariance, Resample::kParametric, Resample::kBootstrap};
  }
  CoverageTable coverage() const override {
    return {{{std::nullopt, 98},
             {Resample::kCovariance, 98},
             {Resample::kParametric, 86},
             {Resample::kBootstrap, 76}},
            "linf of a year with few fish",
            "Use --resample covariance, or gpufit mcmc"};
  }
  Problem problem(const Selection& selection, Account& account) const override {
    return make_problem(select(selection, account), settings_);
  }
  std::vector<OutputFile> tabulate(const Selection& selection, Account& account) const override {
    return {increment_file(select(selection, account))};
  }

  DataWriter writer(const Selection& selection, Account& account) const override {
    return [real = select(selection, account)](const std::vector<double>& data) {
      Increments drawn = real;
      for (int i = 0; i < std::ssize(drawn.records); ++i) {
        Increment& record = drawn.records[i];
        record.growth = data[Model::increment(i)];
        record.recapture_length =
            std::round(record.release_length + record.growth * record.days / kDaysPerYear);
      }
      return increment_file(drawn).content;
    };
  }

 private:
  Increments select(const Selection& selection, Account& account) const {
    account.warnings.insert(account.warnings.end(), warnings_.begin(), warnings_.end());
    Increments chosen = all_;
    if (records_) {
      account.left_out = records_->left_out;
      if (selection.scenario)
        chosen = increments_of(
            apply_scenario(*selection.scenario, *records_, file_, first_month_, account.warnings),
            file_, first_month_);
    }
    chosen = chosen.through(selection.last_year.value_or(last_year()));
    require_records(chosen);
    account.totals = {{"increments", static_cast<double>(chosen.records.size())}};
    account.lines.push_back(fmt::format("{} growth increments of fish released in {}-{}",
                                        chosen.records.size(), chosen.years.front(),
                                        chosen.years.back()));
    return chosen;
  }

  void require_records(const Increments& increments) const {
    if (increments.records.empty())
      refuse_at(file_.name, 0,
                "no fish was measured in one year and again in the next, 365 days or more later");
  }

  const TextFile& file_;
  Settings settings_;
  std::optional<Records> records_;
  int first_month_ = 1;
  std::vector<std::string> warnings_;
  Increments all_;
};

Captions captions() {
  return {
      {{"linf", "Asymptotic length", "Length (mm)"}, {"k", "Growth coefficient", "Rate per year"}},
      {{"*", "Growth", "Increment (mm)", DataKind::kRecords, "length_mm",
        "Length at release (mm)"}}};
}

}  // namespace

Family family() {
  return {
      .title = "Growth",
      .models = {"growth"},
      .options = {{"measurement-variance", "X", "Of a yearly increment, in mm^2 [88.6]", kFitting}},
      .trials = {"model=growth resample=parametric", "model=growth resample=bootstrap"},
      .load = load_as<GrowthAssessment>,
      .simulators = {kModelSimulator},
      .design = read_fitted_design,
      .captions = captions()};
}

}  // namespace gpufish::growth
