// Page faults would otherwise take a sixth of a short run.
#pragma once

namespace gpufish {

// For the program alone: a library leaves the allocator as it finds it.
void prepare_heap();

}  // namespace gpufish
