// The commands. Each returns the exit status, or throws InputError.
#pragma once

#include "host/commands/run.hpp"

namespace gpufish {

int fit_command(Run& run);
int assess_command(Run& run);
int check_command(Run& run);
int tabulate_command(Run& run);
int retro_command(Run& run);
int profile_command(Run& run);
int mcmc_command(Run& run);
int scenarios_command(Run& run);
int simulate_command(Run& run);
int sweep_command(Run& run);
int manage_command(Run& run);
int merge_command(Run& run);
int calculation_command(Run& run);
int selftest_command(Run& run);

}  // namespace gpufish
