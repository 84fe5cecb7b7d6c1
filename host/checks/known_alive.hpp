// The check `known_alive`: no abundance can be below the tagged fish that were surely there.
#pragma once

#include <optional>

#include "host/input/histories.hpp"
#include "host/results/verdict.hpp"
#include "host/uncertainty/estimates.hpp"

namespace gpufish {

// By an output's label, the least that it can be.
using KnownAlive = std::vector<std::pair<std::string, double>>;

// For each year, the fish seen in it or later that had been tagged for `years_tagged` years or
// more, and were at least `length` mm long then.
std::vector<int> count_known_alive(const Histories& histories, int years_tagged = 0,
                                   double length = 0.0);
// Adds those counts as the least values of an output.
void add_known_alive(const std::string& output, int first_year, const std::vector<int>& counts,
                     KnownAlive& known);

std::optional<Doubt> known_alive_doubt(const KnownAlive& known,
                                       const std::vector<Estimate>& estimates);

}  // namespace gpufish
