#include "kernels/simulator.hpp"

#include <stdexcept>

#include "kernels/cpu/entry.hpp"
#include "kernels/cuda/device.hpp"
#include "models/core/team.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish {
namespace {

void simulate_on_host(Backend backend, const Voyage& voyage, Harvest& harvest) {
  const ibm::World world = voyage.world.view();
  // Room for every fish to be caught in every step; pages that are not used are never touched.
  const int capacity = voyage.keeps_events ? ibm::Shoal::kMostFish * world.life : 0;
  const auto events =
      voyage.keeps_events ? std::make_unique_for_overwrite<ibm::Event[]>(capacity) : nullptr;
  for (const ibm::Shoal& shoal : voyage.shoals) {
    std::int32_t count = 0;
    const ibm::Sink sink{harvest.tallies.data(), events.get(), &count, capacity};
    const ibm::Life life{world, shoal, voyage.seed, voyage.replicate};
    harvest.fish_steps += backend == Backend::kReference
                              ? ibm::live_shoal(SerialTeam{}, life, sink)
                              : cpu::with_simd(backend, [&]<Backend kBackend>() {
                                  return cpu::entry::live_shoal<kBackend>(life, sink);
                                });
    harvest.events.insert(harvest.events.end(), events.get(), events.get() + count);
  }
}

}  // namespace

void simulate_shoals(Backend backend, std::span<const Voyage> voyages,
                     std::span<Harvest> harvests) {
  if (backend == Backend::kCuda) {
#ifdef GPUFISH_WITH_CUDA
    return cuda::simulate_shoals(voyages, harvests);
#else
    throw std::runtime_error(why_unavailable(backend));
#endif
  }
  for (std::size_t v = 0; v < voyages.size(); ++v)
    simulate_on_host(backend, voyages[v], harvests[v]);
}

}  // namespace gpufish
