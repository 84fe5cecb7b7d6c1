// What a model's equations are given. As in TMB, one function names the parameters and the data,
// and adds up the objective. It is run once to record a tape, and again with plain numbers wherever
// residuals, the parts of the objective or a simulator are wanted.
#pragma once

#include <deque>
#include <optional>
#include <set>
#include <string_view>

#include "models/tape/array.hpp"
#include "models/tape/densities.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish {

// A value that each replicate has its own of.
struct Datum : Real {
  int place = 0;
};

// Where an observation lies, and how much it counts.
struct ObservationCell {
  std::string series;
  int year = 0;
  std::vector<std::pair<std::string, double>> within;  // more columns of its residual, such as age
  Real weight = 1.0;                // it multiplies the loss, and divides the variance
  bool is_pooled = false;           // whether all observations in this cell share one residual
  std::optional<std::string> part;  // of the objective; by default nll_ and the series
};

// All that a run of the equations has declared and worked out.
struct Statement {
  struct Named {
    Quantity quantity;
    Real value;
  };
  struct Declared : Parameter {
    bool estimated = false;
  };
  struct Observation {
    std::string series;
    int year;
    Real observed;
    Real expected;
    Real variance;
    std::vector<std::pair<std::string, double>> within;
    bool is_pooled = false;
  };

  std::vector<Declared> parameters;
  Vector estimated;  // the values of those that are
  std::vector<double> data;
  std::deque<Named> parts;    // of the objective
  std::vector<Named> shares;  // of those parts, with a source of data for an index
  Real unnamed_part;
  Real search_cost;
  std::vector<Named> outputs;
  std::vector<Named> figures;
  std::vector<Observation> observations;
  Vector simulated;                   // beside the data
  std::optional<int> last_year_seen;  // its place among the data, in a hindcast
  std::set<std::string> count_series;

  Real objective() const;
  // Those of `estimated` that are random.
  Vector effects() const;
};

class Model {
 public:
  struct Settings {
    std::string freed;    // the label of a parameter to estimate, whatever the equations say
    bool centres = true;  // without it, `centre` does nothing
    // Without standard errors, outputs become figures, and the tape is quicker to make.
    bool standard_errors = true;
    bool hindcasts = false;  // without it, `sees` is always 1
    // Beyond the usual limit, for a tape that grows only in step with its records.
    std::size_t spare_operands = 0;
    bool holds_effects = false;  // in a simulator, at the values that are given
  };

  // The parameters and the data become inputs of the tape.
  static Model recording(tape::Graph& graph, Settings settings);
  // Every number is a constant. `estimated` are the values of those parameters, random effects
  // among them; empty for the starts.
  static Model at(std::span<const double> estimated, Settings settings);
  // As `at`, but random draws go on the tape.
  static Model simulating(tape::Graph& graph, std::span<const double> estimated, Settings settings);

  // One that is not estimated stays at its start.
  Real parameter(const Parameter& parameter, bool estimated = true);
  // The same, with named fields. Being a template, it yields to the above where both would do.
  template <class = void>
  Real parameter(const ParameterFields& fields) {
    return parameter(fields.parameter(), fields.estimated);
  }
  // Of any sign, and without bounds.
  Real parameter(const char* name, double start) { return parameter({{name, "", false}, start}); }
  Vector parameters(Parameter pattern, const std::vector<std::string>& indices,
                    bool estimated = true);
  // The next parameters that are estimated are then these, and no further inputs of the tape.
  void substitute(Reals values) { substitutes_.assign(values.rbegin(), values.rend()); }
  // Deviations less their mean. As in ADMB a penalty pins that mean, which nothing else sees. It is
  // zero at the optimum, and is part of the reported objective only if asked.
  Vector centre(Vector deviations, bool penalty_is_reported);
  const Real& reported_centring_penalty() const { return centring_; }

  Datum datum(double observed);
  std::vector<Datum> data(std::span<const double> observed);

  // A part of the objective, to add to. It is reported by its name, unless that is empty.
  Real& loss(std::string_view name = {}, std::string_view index = {});
  // Adds to a part, and keeps account of what each source, such as a fleet, has put in.
  void add_loss(std::string_view name, std::string_view source, const Real& value);
  // A weight for the loss of an index or a composition: 0 in the years that a hindcast hides.
  Real sees(int year);

  // Adds a value's loss, gives it a residual, and draws it for parametric replicates. A missing
  // value is passed over. It returns the value as a replicate has it, for later equations to use.
  template <class Distribution>
  Real observe(const ObservationCell& cell, double observed, const Distribution& law) {
    if (std::isnan(observed)) return observed;
    const Datum x = datum(observed);
    add_observed_loss(
        cell, law.loss(x), requires { requires Distribution::kIsCount; });
    if (mode_ == Mode::kPlain) add_residual(cell, x, law.expected(), law.variance());
    if (!is_simulating() || cell.weight.is_zero()) return x;
    Stream own = stream(x.place);
    if constexpr (requires { law.draw(own, 1.0); }) {
      simulate(x, law.draw(own, cell.weight.value()));
    } else {
      simulate(x, law.draw(own));
    }
    return statement_.simulated[x.place];
  }
  template <class Distribution>
  void observe(std::string_view series, int year, double observed, const Distribution& law) {
    observe({std::string(series), year}, observed, law);
  }
  // The same for a sample, whose class j lies in cell_of(j). The first cell's weight and part serve
  // for all. A sample with no values is passed over.
  Vector observe(const std::function<ObservationCell(int)>& cell_of,
                 std::span<const double> observed, const Multinomial& law);

  // An output has a standard error and an interval. A figure is only the base fit's value.
  void output(Quantity quantity, const Real& value);
  void outputs(Quantity pattern, const std::vector<std::string>& indices, Reals values);
  void figure(Quantity quantity, const Real& value);

  bool is_recording() const { return mode_ == Mode::kRecording; }
  // Whether outputs will be used. If not, the equations need not work them out.
  bool wants_outputs() const {
    return mode_ == Mode::kPlain || (is_recording() && settings_.standard_errors);
  }
  bool is_simulating() const { return mode_ == Mode::kSimulating; }
  // For simulators alone. A datum that is not simulated keeps its observed value.
  Stream stream(int item) const;
  void simulate(const Datum& datum, const Real& value) {
    statement_.simulated[datum.place] = value;
  }
  Vector simulate(std::span<const Datum> counts, const Multinomial& law, double weight);

  const Statement& statement() const& { return statement_; }
  Statement statement() && { return std::move(statement_); }

 private:
  enum class Mode { kRecording, kPlain, kSimulating };

  Model(Mode mode, tape::Graph* graph, std::span<const double> estimated, Settings settings)
      : mode_(mode),
        graph_(graph),
        given_(estimated.begin(), estimated.end()),
        settings_(std::move(settings)) {}

  void add_observed_loss(const ObservationCell& cell, const Real& value, bool is_count);
  void add_residual(const ObservationCell& cell, const Real& observed, const Real& expected,
                    const Real& variance);

  Mode mode_;
  tape::Graph* graph_;
  std::vector<double> given_;
  Vector substitutes_;  // the next is last
  Settings settings_;
  Real centring_;
  Real last_year_seen_;
  Statement statement_;
};

// A model's equations, with its data and settings bound to them.
using Equations = std::function<void(Model&)>;

inline Vector reals_of(std::span<const Datum> data) { return {data.begin(), data.end()}; }

}  // namespace gpufish
