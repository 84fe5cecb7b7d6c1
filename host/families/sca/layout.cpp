#include "host/families/sca/layout.hpp"

#include <cmath>

#include "host/input/tokens.hpp"

namespace gpufish::sca {
namespace {

// Steps through a control file, asking only that counts, phases and types are whole numbers.
class Walk {
 public:
  Walk(const TextFile& controls, const Data& data) : file_(controls.silent()), data_(data) {}

  // The two names, the selectivity map, and the three fields that end with the peel.
  void pass_head() {
    in_.word({});
    in_.word({});
    pass(2 * data_.fleet_count() + 3);
  }

  // An older AMAK has no growth, and no M by age.
  bool reaches_end(bool long_layout, bool older) {
    try {
      pass_head();
      pass(long_layout ? 3 : 0);
      pass_triples(2, 1);
      pass(2);
      pass_triples(older ? 1 : 5, 1);
      if (!older) {
        pass(2 * count());
        count();
      }
      count();
      pass(2 * count());
      pass_catchability();
      pass(1);
      count();
      for (int i = 0; i < data_.fleet_count(); ++i) pass_selectivity();
      return in_.number({}) == kEndMark;
    } catch (const InputError&) {
      return false;
    }
  }

  // How many values come before the next two that could be the stock-recruit years.
  int values_before_years() {
    constexpr int kFewest = 4;
    const auto is_year = [&](double x) {
      return x == std::floor(x) && x >= data_.first_year - data_.ages && x <= data_.last_year;
    };
    pass(kFewest);
    double first = in_.number({});
    for (int passed = kFewest;; ++passed) {
      const double second = in_.number({});
      if (is_year(first) && is_year(second) && first < second) return passed;
      first = second;
    }
  }

 private:
  void pass(int values) { in_.numbers({}, values); }
  int count() { return std::max(0, in_.integer({}, -9999, 9999)); }

  void pass_triples(int triples, int columns) {
    for (int i = 0; i < triples; ++i) {
      pass(2 * columns);
      for (int phase = 0; phase < columns; ++phase) count();
    }
  }

  void pass_catchability() {
    const int n = data_.indices();
    pass_triples(2, n);
    for (int i = 0; i < n; ++i) count();
    int steps = 0;
    for (int i = 0; i < n; ++i) steps += count();
    pass(2 * steps + 2 * n);
  }

  void pass_selectivity() {
    const int type = in_.integer({}, 1, 4);
    if (type == 4) return;
    if (type != 2) count();
    count();
    pass(type == 1 ? 2 : 0);
    pass(2 * count());
    pass(type == 1 ? data_.ages : type);
  }

  TextFile file_;
  const Data& data_;
  TokenReader in_{file_};
};

bool fits_layout(const TextFile& controls, const Data& data, bool long_layout) {
  return Walk(controls, data).reaches_end(long_layout, false);
}

// For a file that fits neither layout: which was meant, so that the reader can say what is wrong.
bool looks_long(const TextFile& controls, const Data& data) {
  Walk walk(controls, data);
  if (Walk(controls, data).reaches_end(false, true)) {
    refuse_at(controls.name, 0,
              "this is the layout of an older AMAK, with no growth and no M by age. Add four rows "
              "of 1 0.1 -1 before M's row, and 0 -1 after it");
  }
  try {
    walk.pass_head();
    // There are 6 in the short layout, and 9 in the long.
    const int values = walk.values_before_years();
    return values >= 8 && values <= 11;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void refuse_joint_model(const TextFile& controls) {
  const TextFile quiet = controls.silent();
  TokenReader in(quiet);
  if (in.remaining() < 4) return;
  in.word({});
  in.word({});
  const bool has_count = parse_number(in.word({})).has_value();
  if (has_count && std::isalpha(static_cast<unsigned char>(in.peek()[0])) != 0 &&
      in.next_line() > in.line()) {
    in.refuse("a number of stocks and their names ({}) follow the model's name, as in {}",
              shown(in.peek()), kJointModel);
  }
}

Edition choose_edition(Options& options, const TextFile& controls, const Data& data) {
  const bool is_named = options.has("edition");
  const bool fits_short = fits_layout(controls, data, false);
  const bool fits_long = fits_layout(controls, data, true);
  if (fits_short && fits_long && !is_named) {
    refuse_at(controls.name, 0,
              "the file can be read in both of AMAK's layouts, so name its --edition");
  }
  const bool is_long = fits_short || fits_long ? fits_long : looks_long(controls, data);
  const int year = std::stoi(options.choice("edition", is_long ? "2024" : "2022",
                                            {"2019", "2020", "2021", "2022", "2024"}));
  const Edition edition = *std::ranges::find(kEditions, year, &Edition::year);
  if (fits_short != fits_long && edition.long_layout != is_long) {
    options.refuse(
        "edition", "{} contradicts {}, which has the {}", year, controls.name,
        is_long ? "long layout of 2021 and 2024, with three fields of down-weighting after the peel"
                : "short layout of 2019, 2020 and 2022");
  }
  return edition;
}

}  // namespace gpufish::sca
