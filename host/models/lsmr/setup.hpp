// Lays out an LSMR model for given tables and settings.
#pragma once

#include "host/input/size_transitions.hpp"
#include "host/models/framed_setup.hpp"
#include "host/models/lsmr/controls.hpp"
#include "models/lsmr/model.hpp"

namespace gpufish::lsmr {

struct Settings {
  Controls controls;
  SizeTransitions transitions;  // if the controls call for them
  bool stepwise = false;
  bool as_published = false;
};

// In the order of Total.
inline constexpr std::array<std::string_view, kTotals> kTotalNames{"N_all", "N100", "N150", "N220",
                                                                   "marked"};

using Setup = FramedSetup<Model>;
using Point = FramedPoint<Model>;

std::shared_ptr<const Setup> make_setup(const Tables& tables, const Settings& settings,
                                        const std::string& freed = {});

}  // namespace gpufish::lsmr
