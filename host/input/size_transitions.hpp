// The size-transition file, which the growth model writes and LSMR reads.
#pragma once

#include <string>
#include <vector>

#include "host/input/files.hpp"
#include "host/input/length_classes.hpp"

namespace gpufish {

// The first line of a file from chains that did not converge.
inline constexpr std::string_view kUnconvergedMark = "# NOT CONVERGED";

SizeTransitions read_size_transitions(const TextFile& file);
std::string size_transitions_text(const SizeTransitions& transitions);

}  // namespace gpufish
