// It is compiled with --fmad=false, so that fish are rounded as they are on the host.
#include "kernels/cuda/device.hpp"
#include "kernels/cuda/simulator.hpp"
#include "kernels/cuda/stream.cuh"

namespace gpufish::cuda {

std::vector<Harvest> DeviceStream::simulate(Workspace<DeviceStream>& space,
                                            std::span<const Population> populations,
                                            bool keeps_events, const Rows<double>& tables) {
  return simulate_in(space, populations, keeps_events, tables);
}

std::vector<Harvest> simulate(std::span<const Population> populations, bool keeps_events) {
  std::size_t wanted = 0;
  for (const Population& each : populations)
    wanted += std::max<std::size_t>(kBytesForPopulation, 32 * each.fish());
  const auto space = Workspace<DeviceStream>::lease(kSlack, std::min(wanted, kMostWorkBytes / 8));
  return simulate_in(*space, populations, keeps_events, {});
}

}  // namespace gpufish::cuda
