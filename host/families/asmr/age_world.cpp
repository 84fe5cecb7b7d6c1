#include "host/families/asmr/age_world.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/alias.hpp"
#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::asmr {
namespace {

std::vector<double> read_selectivity_file(const TextFile& file, int column,
                                          const Biology& biology) {
  TokenReader in(file);
  std::vector<double> chosen;
  while (!in.done()) {
    std::vector<double> row;
    for (const int line = in.next_line(); !in.done() && in.next_line() == line;)
      row.push_back(in.number("a selectivity", 0, 1));
    if (std::ssize(row) < column)
      in.refuse("the row has {} values, so no column {}", row.size(), column);
    chosen.push_back(row[column - 1]);
  }
  if (std::ssize(chosen) != biology.ages()) {
    in.refuse("there are {} rows, expected {} (ages {}-{})", chosen.size(), biology.ages(),
              biology.first_age, biology.last_age);
  }
  return chosen;
}

std::vector<double> read_selectivity(Options& options, InputFiles& inputs, const Biology& biology,
                                     std::vector<double> usual) {
  if (options.has("selectivity-file")) {
    if (options.has("selectivity"))
      options.refuse("selectivity", "cannot be used with selectivity-file");
    return read_selectivity_file(inputs.read(options.path("selectivity-file")),
                                 options.integer("selectivity-column", 1, 1, 10'000), biology);
  }
  // Like hoop nets in a nursery river, which take young fish best.
  for (auto a = std::ssize(usual); a < biology.ages(); ++a)
    usual.push_back(0.25 + 0.75 * std::exp(-0.2 * static_cast<double>(a)));
  std::vector<double> values = options.numbers("selectivity", usual, {0, 1});
  if (values.empty() || std::ssize(values) > biology.ages()) {
    options.refuse("selectivity", "has {} values, expected 1 to {}", values.size(), biology.ages());
  }
  values.resize(biology.ages(), double{values.back()});
  return values;
}

void read_assigning(Options& options, const Biology& biology, const Ageing& ageing,
                    WorldStore& world) {
  const std::string how =
      options.choice("assigned-age", "true", {"true", "length", "key", "matrix"});
  if (how == "true") return;
  if (how == "key" && ageing.key() == Key::kFitted)
    options.refuse("assigned-age", "key needs a --key that depends on length alone");
  world.assigning = how == "matrix" ? ibm::Assigning::kKeyByAge : ibm::Assigning::kKeyByLength;
  world.key_bits = std::bit_width(static_cast<unsigned>(biology.ages() - 1));
  // Longer fish than this are too rare to need rows of their own.
  const double longest = std::ranges::max(biology.length_at_age) * (1 + 7 * world.stature.sd);
  world.key_rows =
      how == "matrix" ? biology.ages() : 1 + static_cast<int>(std::min(longest, limits::kLengthMm));
  for (int row = 0; row < world.key_rows; ++row) {
    const double length = std::max<double>({1.0 * row, 1.0, ageing.min_length()});
    std::vector<double> weights(biology.ages());
    if (how == "length") {
      weights[ageing.age_in_model(length)] = 1.0;
    } else {
      weights = how == "key" ? ageing.weights(length) : ageing.classification(row);
    }
    append_alias_row(weights, world.key_bits, world.key);
  }
}

}  // namespace

void set_fish(const Ageing& ageing, double size_cv, WorldStore& world) {
  world.stature = {1.0, size_cv};
  world.start_weight.resize(ageing.biology().ages());
  world.stature_weight = ageing.biology().length_at_age;
  world.rounding = 0.5;
  world.smallest_tagged = ageing.min_length();
}

WorldStore read_age_world(Options& options, InputFiles& inputs, const Biology& biology,
                          const Ageing& ageing, std::vector<double> selectivity) {
  WorldStore world;
  world.classes = biology.ages();
  set_fish(ageing, options.number("size-cv", ageing.length_cv(), {0, 1}), world);
  world.selectivity = read_selectivity(options, inputs, biology, std::move(selectivity));
  read_assigning(options, biology, ageing, world);
  return world;
}

}  // namespace gpufish::asmr
