#include "host/families/sablefish/controls.hpp"

#include "host/input/tokens.hpp"

namespace gpufish::sablefish {

Controls read_controls(const TextFile& file) {
  TokenReader in(file);
  Controls controls;
  in.number("the debug flag");
  in.number("the number of bootstrap draws");
  in.integer("the number of leading parameters", kLeading, kLeading);
  for (int i = 0; i < kLeading; ++i) {
    const auto row = in.row(fmt::format("the settings of {}", kLeadingNames[i]), 7);
    controls.leading[i] = {row[0], row[1], row[2], row[3] > 0.0};
    if (row[0] < row[1] || row[0] > row[2])
      in.refuse("{}'s start {} is outside its bounds, {} to {}", kLeadingNames[i], row[0], row[1],
                row[2]);
  }
  const int count = in.integer("the number of other settings", 11, 13);
  if (count == 12) in.refuse("there must be 13 other settings for two sexes, or 11 for one");
  controls.sexes = count == 13 ? 2 : 1;
  controls.sexes_line = in.line();
  controls.sigma_catch = in.positive("sigma_C");
  controls.sigma_r = in.positive("sigma_R", 10);
  controls.sigma_1 = in.positive("sigma_1", 10);
  for (int sex = controls.sexes - 1; sex >= 0; --sex)
    controls.mortality[sex] = in.positive("M", 10);
  in.numbers("the two unused settings", 2);
  for (int sex = controls.sexes - 1; sex >= 0; --sex)
    controls.slope[sex] = in.positive("the slope of selectivity", 100);
  for (bool* estimated : {&controls.recruits, &controls.first_year, &controls.fishing})
    *estimated = in.integer("a phase", -1000, 1000) > 0;
  in.integer("the phase of F_spr", -1000, 1000);  // they are always solved for
  in.end_mark(42);
  return controls;
}

}  // namespace gpufish::sablefish
