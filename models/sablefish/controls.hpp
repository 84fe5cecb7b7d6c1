// What the sablefish model estimates, and what it takes as known.
#pragma once

#include <array>
#include <string>

namespace gpufish::sablefish {

enum Leading { kMuR, kMu1, kMuF, kLqFishery, kLq1, kLq2, kLeading };

inline constexpr std::array<std::string_view, kLeading> kLeadingNames{"mu_R",       "mu_1", "mu_F",
                                                                      "lq_fishery", "lq_1", "lq_2"};

struct LeadingControl {
  double start = 0.0;
  double lower = 0.0;
  double upper = 0.0;
  bool estimated = false;
};

struct Controls {
  std::array<LeadingControl, kLeading> leading;
  int sexes = 0;
  int sexes_line = 0;
  double sigma_catch = 0.0;
  double sigma_r = 0.0;
  double sigma_1 = 0.0;
  // Female first, unlike in the file.
  std::array<double, 2> mortality{};
  std::array<double, 2> slope{};
  // Whether each is estimated. Selectivity goes with the first year's fish.
  bool recruits = false;
  bool first_year = false;
  bool fishing = false;
};

struct Settings {
  Controls controls;
  bool as_published = false;
  bool reweights = false;
  std::string freed;
  bool random_recruits = false;
};

}  // namespace gpufish::sablefish
