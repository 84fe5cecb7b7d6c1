#include "host/families/cjs/forms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::cjs {
namespace {

Effects effects_of(const std::vector<std::string>& words, const Choices& choices,
                   const Options& options, std::string_view option) {
  Effects effects;
  for (const std::string& word : std::set(words.begin(), words.end())) {
    if (word == "year") {
      effects.year = true;
    } else if (word == "size") {
      if (!choices.why_no_sizes.empty())
        options.refuse(option, "cannot take size, since " + choices.why_no_sizes);
      effects.size = true;
    } else if (word == "group") {
      if (choices.groups < 2)
        options.refuse(option,
                       "can take group only from a MARK file with several columns of counts");
      effects.group = true;
    } else if (word != "constant") {
      if (!options.has("covariates") || word.empty()) {
        options.refuse(
            option,
            shown(word) + " is not constant, year, size, group or a column of --covariates");
      }
      effects.covariates.push_back(word);
    }
  }
  if (effects.year && !effects.covariates.empty())
    options.refuse(option,
                   "cannot take both year and a covariate, which year leaves nothing to explain");
  return effects;
}

}  // namespace

Forms::Forms(Options& options, InputFiles& inputs, const Choices& choices) {
  const bool has_sizes = choices.why_no_sizes.empty();
  const auto read = [&](std::string_view option, const std::string& usual) {
    return effects_of(options.words(option, split(usual, '+')), choices, options, option);
  };
  all_.push_back({read("survival-by", has_sizes ? "size" : "constant"),
                  read("capture-by", has_sizes ? "year+size" : "year")});
  for (const std::string& text :
       options.has("compare") ? options.words("compare", {}) : std::vector<std::string>()) {
    const std::vector<std::string> halves = split(text, '/');
    if (halves.size() != 2 || halves[0].empty() || halves[1].empty())
      options.refuse("compare",
                     shown(text) + " is not SURVIVAL/CAPTURE, such as constant/year+size");
    all_.push_back({effects_of(split(halves[0], '+'), choices, options, "compare"),
                    effects_of(split(halves[1], '+'), choices, options, "compare")});
  }

  std::set<std::string> names;
  for (const Form& form : all_) {
    for (const Effects& effects : {form.survival, form.capture})
      names.insert(effects.covariates.begin(), effects.covariates.end());
  }
  if (names.empty()) return;
  const TextFile& file = inputs.read(options.path("covariates"));
  covariate_file_ = file.name;
  covariates_ = read_yearly(file, {names.begin(), names.end()});
}

Covariates Forms::covariates(const Form& form, const Data& data) const {
  Covariates standardised;
  for (const auto& [name, column] : covariates_.columns) {
    const bool on_capture = std::ranges::count(form.capture.covariates, name) > 0;
    const bool on_survival = std::ranges::count(form.survival.covariates, name) > 0;
    if (!on_capture && !on_survival) continue;
    std::vector<double> values(data.year_count(), kMissing);
    std::vector<double> acting;
    for (int y = 0; y < data.year_count(); ++y) {
      if (!(on_capture && data.years[y].caught > 0.0) &&
          !(on_survival && y + 1 < data.year_count()))
        continue;
      const int row = data.first_year + y - covariates_.first_year;
      if (row < 0 || row >= std::ssize(column) || std::isnan(column[row]))
        refuse_at(covariate_file_, 0, "{} has no value for {}", shown(name), data.year_name(y));
      acting.push_back(values[y] = column[row]);
    }
    if (std::ranges::min(acting) == std::ranges::max(acting))
      refuse_at(covariate_file_, 0, "{} is the same in every year", shown(name));
    for (double& value : values) value = (value - mean_of(acting)) / std::sqrt(variance_of(acting));
    standardised[name] = std::move(values);
  }
  return standardised;
}

std::string name_of(const Effects& effects) {
  std::vector<std::string> words;
  if (effects.year) words.emplace_back("year");
  if (effects.size) words.emplace_back("size");
  if (effects.group) words.emplace_back("group");
  words.insert(words.end(), effects.covariates.begin(), effects.covariates.end());
  return words.empty() ? "constant" : fmt::format("{}", fmt::join(words, "+"));
}

}  // namespace gpufish::cjs
