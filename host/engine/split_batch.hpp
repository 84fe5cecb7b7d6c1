// A few fits with a GPU at hand. Their searches would fill only a few of its threads, and wait on
// each launch, so they stay on the host. Their Hessians have a row for each parameter.
#pragma once

#include "host/engine/problem.hpp"

namespace gpufish {

// `host` was made from `request`, and draws nothing.
std::unique_ptr<Batch> with_wide_work_on_device(std::unique_ptr<Batch> host, const Problem& problem,
                                                const BatchRequest& request);

}  // namespace gpufish
