#include "models/tape/model.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {

Real Statement::objective() const {
  Vector all{unnamed_part};
  for (const Named& part : parts) all.push_back(part.value);
  return sum(all);
}

Vector Statement::effects() const {
  Vector random;
  auto value = estimated.begin();
  for (const Declared& each : parameters) {
    if (each.estimated && each.random) random.push_back(*value);
    if (each.estimated) ++value;
  }
  return random;
}

Model Model::recording(tape::Graph& graph, Settings settings) {
  graph.spare_operands = settings.spare_operands;
  return {Mode::kRecording, &graph, {}, std::move(settings)};
}

Model Model::at(std::span<const double> estimated, Settings settings) {
  return {Mode::kPlain, nullptr, estimated, std::move(settings)};
}

Model Model::simulating(tape::Graph& graph, std::span<const double> estimated, Settings settings) {
  graph.spare_operands = settings.spare_operands;
  return {Mode::kSimulating, &graph, estimated, std::move(settings)};
}

Real Model::parameter(const Parameter& parameter, bool estimated) {
  estimated = estimated || (!settings_.freed.empty() && parameter.label() == settings_.freed);
  statement_.parameters.push_back({parameter, estimated});
  if (!estimated) return parameter.start;
  if (!substitutes_.empty()) {
    const Real value = substitutes_.back();
    substitutes_.pop_back();
    return value;
  }
  const std::size_t place = statement_.estimated.size();
  if (parameter.random && (parameter.lowest > -kInfinity || parameter.highest < kInfinity))
    throw ModelError("the random effect " + parameter.label() + " cannot have bounds");
  if (is_recording() || (is_simulating() && parameter.random && !settings_.holds_effects)) {
    const int node =
        graph_->add_input(tape::Op::kParameter, static_cast<int>(graph_->parameter_names.size()));
    graph_->parameter_names.push_back(parameter.label());
    if (parameter.random) graph_->effects[node];
    return statement_.estimated.emplace_back(graph_, node);
  }
  if (!given_.empty() && place >= given_.size())
    throw ModelError("the model must name the same parameters each time that it is run");
  return statement_.estimated.emplace_back(given_.empty() ? parameter.start : given_[place]);
}

Vector Model::parameters(Parameter pattern, const std::vector<std::string>& indices,
                         bool estimated) {
  Vector values;
  for (const std::string& index : indices) {
    pattern.index = index;
    values.push_back(parameter(pattern, estimated));
  }
  return values;
}

Vector Model::centre(Vector deviations, bool penalty_is_reported) {
  constexpr double kWeight = 1e4;
  if (deviations.empty() || !settings_.centres) return deviations;
  const Real shift = mean(deviations);
  for (Real& deviation : deviations) deviation -= shift;
  const Real penalty = kWeight * square(shift);
  (penalty_is_reported ? loss() : statement_.search_cost) += penalty;
  if (penalty_is_reported) centring_ += penalty;
  return deviations;
}

Datum Model::datum(double observed) {
  const auto place = static_cast<int>(statement_.data.size());
  statement_.data.push_back(observed);
  if (is_simulating()) statement_.simulated.emplace_back(observed);
  if (!is_recording()) return {observed, place};
  return {{graph_, graph_->add_input(tape::Op::kDatum, place)}, place};
}

std::vector<Datum> Model::data(std::span<const double> observed) {
  return tabulated(static_cast<int>(observed.size()), [&](int i) { return datum(observed[i]); });
}

Real& Model::loss(std::string_view name, std::string_view index) {
  if (name.empty()) return statement_.unnamed_part;
  for (Statement::Named& part : statement_.parts) {
    if (part.quantity.name == name && part.quantity.index == index) return part.value;
  }
  statement_.parts.push_back({{std::string(name), std::string(index)}});
  return statement_.parts.back().value;
}

void Model::add_loss(std::string_view name, std::string_view source, const Real& value) {
  loss(name) += value;
  if (mode_ != Mode::kPlain) return;
  for (Statement::Named& share : statement_.shares) {
    if (share.quantity.name != name || share.quantity.index != source) continue;
    share.value += value;
    return;
  }
  statement_.shares.push_back({{std::string(name), std::string(source)}, value});
}

Real Model::sees(int year) {
  constexpr double kAllYears = 1e6;
  if (!settings_.hindcasts) return 1.0;
  if (!statement_.last_year_seen) {
    statement_.last_year_seen = static_cast<int>(statement_.data.size());
    last_year_seen_ = static_cast<const Real&>(datum(kAllYears));
  }
  return select(last_year_seen_ >= year, 1.0, 0.0);
}

void Model::add_observed_loss(const ObservationCell& cell, const Real& value, bool is_count) {
  if (tape::is_active(cell.weight) || (cell.weight.is_constant() && !(cell.weight.value() >= 0.0)))
    throw ModelError("the weights of " + cell.series + " must be 0 or more, and not be estimated");
  loss(cell.part.value_or("nll_" + cell.series)) += cell.weight * value;
  if (is_count) statement_.count_series.insert(cell.series);
}

void Model::add_residual(const ObservationCell& cell, const Real& observed, const Real& expected,
                         const Real& variance) {
  statement_.observations.push_back({cell.series, cell.year, observed, expected,
                                     cell.weight.is_zero() ? kMissing : variance / cell.weight,
                                     cell.within, cell.is_pooled});
}

Vector Model::observe(const std::function<ObservationCell(int)>& cell_of,
                      std::span<const double> observed, const Multinomial& law) {
  const auto missing = std::ranges::count_if(observed, [](double x) { return std::isnan(x); });
  if (missing == std::ssize(observed)) return {observed.begin(), observed.end()};
  const ObservationCell first = cell_of(0);
  if (missing > 0)
    throw ModelError("a sample of " + first.series + " in " + std::to_string(first.year) +
                     " lacks some of its counts");
  const std::vector<Datum> counts = data(observed);
  add_observed_loss(first, law.loss(reals_of(counts)), true);
  for (int j = 0; mode_ == Mode::kPlain && j < std::ssize(counts); ++j) {
    const Binomial own{law.trials, law.chances[j]};
    add_residual(cell_of(j), counts[j], own.expected(), own.variance());
  }
  if (!is_simulating() || first.weight.is_zero()) return reals_of(counts);
  return simulate(counts, law, first.weight.value());
}

Vector Model::simulate(std::span<const Datum> counts, const Multinomial& law, double weight) {
  Stream own = stream(counts[0].place);
  Vector drawn = law.draw(own, weight);
  for (std::size_t j = 0; j < counts.size(); ++j) simulate(counts[j], drawn[j]);
  return drawn;
}

void Model::output(Quantity quantity, const Real& value) {
  (settings_.standard_errors ? statement_.outputs : statement_.figures)
      .push_back({std::move(quantity), value});
}

void Model::outputs(Quantity pattern, const std::vector<std::string>& indices, Reals values) {
  if (indices.size() != values.size()) {
    throw ModelError("the output " + pattern.name + " has " + std::to_string(values.size()) +
                     " values for " + std::to_string(indices.size()) + " indices");
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    pattern.index = indices[i];
    output(pattern, values[i]);
  }
}

void Model::figure(Quantity quantity, const Real& value) {
  statement_.figures.push_back({std::move(quantity), value});
}

Stream Model::stream(int item) const {
  if (!is_simulating())
    throw ModelError("a model may draw random numbers only if model.is_simulating()");
  return {*graph_, item};
}

}  // namespace gpufish
