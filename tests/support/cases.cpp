#include "tests/support/cases.hpp"

#include <random>
#include <sstream>

namespace gpufish::test {

Options options_from(const std::string& settings) {
  Options options;
  std::istringstream words(settings);
  for (std::string word; words >> word;) {
    Setting setting{{word.substr(0, word.find('='))}};
    std::istringstream values(word.substr(word.find('=') + 1));
    for (std::string value; std::getline(values, value, ',');) setting.values.push_back(value);
    options.add(setting);
  }
  return options;
}

Histories random_histories(int fish, int years, unsigned seed) {
  std::mt19937 random(seed);
  Histories histories{2001, years};
  for (int f = 0; f < fish; ++f) {
    const auto year = static_cast<int>(random() % years);
    const auto begin = static_cast<int>(histories.later_years.size());
    for (int t = year + 1; t < years; ++t) {
      if (random() % (2 + t - year) == 0) histories.later_years.push_back(t);
    }
    const auto reach = 1 + random() % 270;
    histories.fish.push_back({static_cast<double>(150 + random() % reach), year, begin,
                              static_cast<int>(histories.later_years.size())});
  }
  histories.sort();
  return histories;
}

namespace {

// With "facts=true", a third of the fish are removed, and a fifth are of known age.
Histories histories_for(Options& options, int fish, int years) {
  Histories histories = random_histories(fish, years, 1);
  if (!options.flag("facts")) return histories;
  std::mt19937 random(2);
  for (TaggedFish& one : histories.fish) {
    one.removed = random() % 3 == 0;
    if (random() % 5 == 0) one.known_age = static_cast<std::int16_t>(random() % 9);
  }
  histories.sort();
  return histories;
}

}  // namespace

Case::Case(const std::string& settings, int fish, int years)
    : options(options_from(settings + " last-age=14 terminal-age=6 epochs=2003")),
      variant(asmr::read_variant(options)),
      biology(asmr::read_biology(options)),
      ageing(options, inputs, biology, 150.0),
      histories(histories_for(options, fish, years)),
      tables(asmr::tabulate(histories, ageing, biology.ages()).tables),
      problem(asmr::make_problem(variant, biology, tables)) {}

Draws Case::draws(Resample resample) const {
  if (resample == Resample::kParametric) return problem.draws(resample, some_parameters(0));
  return {7, std::make_shared<FishStore>(asmr::plan_resampling(histories, ageing, biology.ages(),
                                                               variant.by_cohort, resample))};
}

std::vector<double> Case::some_parameters(unsigned seed) const {
  std::mt19937 random(seed);
  std::vector<double> values;
  for (const Parameter& parameter : problem.parameters) {
    values.push_back(parameter.start +
                     parameter.scale * std::uniform_real_distribution(-0.9, 0.9)(random));
  }
  return values;
}

std::vector<std::string> every_variant() {
  std::vector<std::string> all{"model=asmr1", "model=asmr2", "model=asmr3"};
  for (const char* extra : {" likelihood=negbin", " by-cohort=true", " estimate-mortality=true",
                            " as-published=true", " survival=lorenzen"}) {
    for (const std::string& settings : std::vector(all)) all.push_back(settings + extra);
  }
  // With removals, those that have neither of the last two.
  for (std::size_t i = 0, some = all.size() / 4; i < some; ++i)
    all.push_back(all[i] + " facts=true");
  return all;
}

}  // namespace gpufish::test
