// Page faults would otherwise take a sixth of a short run.
#pragma once

namespace gpufish {

// Only the program calls this. The library must leave its user's allocator alone.
void prepare_heap();

}  // namespace gpufish
