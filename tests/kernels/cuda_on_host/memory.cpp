// Device memory as host memory: this target sets Thrust's device system to C++.
#include "kernels/cuda/memory.cu"
