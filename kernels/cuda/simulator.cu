#include "kernels/cuda/device.hpp"
#include "kernels/cuda/simulator.hpp"
#include "kernels/cuda/stream.cuh"

namespace gpufish::cuda {

void simulate_shoals(std::span<const Voyage> voyages, std::span<Harvest> harvests) {
  use_chosen_device();
  DeviceSimulator<DeviceStream>(voyages).add_to(harvests);
}

}  // namespace gpufish::cuda
