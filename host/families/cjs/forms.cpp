#include "host/families/cjs/forms.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/families/selection.hpp"
#include "host/input/text.hpp"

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
    } else if (word == "fish") {
      effects.fish = true;
    } else if (word == "group") {
      if (choices.groups < 2)
        options.refuse(
            option,
            "can take group only from a MARK file with several columns of counts, or from records "
            "with several values in a column that --columns group=NAME names");
      effects.group = true;
    } else if (word != "constant") {
      if (!options.has("covariates") || word.empty()) {
        options.refuse(
            option,
            shown(word) + " is not constant, year, size, group, fish or a column of --covariates");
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
  const std::set<std::string> random = read_random(options, {"survival", "capture"});
  const std::string plain = has_sizes ? "size" : "constant";
  Form& main = all_.emplace_back(Form{
      read("survival-by", plain),
      read("capture-by", random.contains("capture") ? plain : (has_sizes ? "year+size" : "year"))});
  for (const std::string& rate : random) {
    Effects& effects = rate == "survival" ? main.survival : main.capture;
    if (effects.year)
      options.refuse("random",
                     "{0} cannot be random while --{0}-by has year, which leaves its deviations "
                     "nothing to explain",
                     rate);
    effects.random = true;
  }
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
    if (form.survival.fish)
      options.refuse(&form == all_.data() ? "survival-by" : "compare",
                     "fish can differ in capture alone");
    for (const Effects& effects : {form.survival, form.capture})
      names.insert(effects.covariates.begin(), effects.covariates.end());
  }
  covariates_ = CovariateTable(options, inputs, names);
}

Covariates Forms::covariates(const Form& form, const Data& data) const {
  Covariates standardised;
  for (const Effects& effects : {form.survival, form.capture}) {
    for (const std::string& name : effects.covariates) {
      const bool on_capture = std::ranges::count(form.capture.covariates, name) > 0;
      const bool on_survival = std::ranges::count(form.survival.covariates, name) > 0;
      standardised[name] =
          covariates_.standardised(name, data.first_year, tabulated(data.year_count(), [&](int y) {
                                     return (on_capture && data.years[y].caught > 0.0) ||
                                            (on_survival && y + 1 < data.year_count());
                                   }));
    }
  }
  return standardised;
}

std::string name_of(const Effects& effects) {
  std::vector<std::string> words;
  if (effects.year) words.emplace_back("year");
  if (effects.size) words.emplace_back("size");
  if (effects.group) words.emplace_back("group");
  if (effects.fish) words.emplace_back("fish");
  words.insert(words.end(), effects.covariates.begin(), effects.covariates.end());
  if (effects.random) words.emplace_back("random");
  return words.empty() ? "constant" : fmt::format("{}", fmt::join(words, "+"));
}

}  // namespace gpufish::cjs
