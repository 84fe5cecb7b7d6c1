#include "kernels/cuda/device.hpp"
#include "kernels/cuda/launcher.cuh"
#include "kernels/cuda/simulator.hpp"

namespace gpufish::cuda {

void simulate_shoals(const Voyage& voyage, Harvest& harvest) {
  use_chosen_device();
  simulate_with<DeviceLauncher>(voyage, harvest);
}

}  // namespace gpufish::cuda
