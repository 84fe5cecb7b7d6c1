// A last year without small fish, which no later recapture can explain.
#pragma once

#include "host/input/histories.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

std::optional<Doubt> vanished_fish_doubt(const Histories& histories);

}  // namespace gpufish
