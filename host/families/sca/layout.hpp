// Which of AMAK's layouts a control file has, before any value is checked.
#pragma once

#include "host/families/sca/data.hpp"
#include "host/input/options.hpp"

namespace gpufish::sca {

inline constexpr int kEndMark = 123456789;
inline constexpr std::string_view kJointModel =
    "the multi-stock joint jack mackerel model (JJM), a relative of AMAK that gpufit cannot fit";

// It needs no data, so that it can speak before their reader does.
void refuse_joint_model(const TextFile& controls);

// That of --edition, or the latest with the control file's layout.
Edition choose_edition(Options& options, const TextFile& controls, const Data& data);

}  // namespace gpufish::sca
