#include "kernels/simulator.hpp"

#include <memory>
#include <stdexcept>

#include "kernels/cpu/entry.hpp"
#include "kernels/cuda/device.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish {

void simulate_shoals(Backend backend, const Population& population,
                     std::span<const ibm::Shoal> shoals, bool keeps_events, Harvest& harvest) {
  const ibm::World world = population.world.view();
  // Room for every fish to be caught in every step; pages that are not used are never touched.
  const int capacity = keeps_events ? ibm::Shoal::kMostFish * world.life : 0;
  const auto events =
      keeps_events ? std::make_unique_for_overwrite<ibm::Event[]>(capacity) : nullptr;
  std::vector<float> tables(ibm::Course::table_size(world));
  for (const ibm::Shoal& shoal : shoals) {
    std::int32_t count = 0;
    const ibm::Sink sink{harvest.tallies.data(), events.get(), &count};
    const ibm::Course course({world, shoal, population.seed, population.replicate}, tables.data());
    if (&shoal == shoals.data() || !shoal.is_cohort_of((&shoal)[-1])) {
      for (int age = 0; age < course.rows(); ++age) course.fill(age);
      course.sum_tolls();
    }
    if (backend == Backend::kReference) {
      for (int i = 0; i < shoal.count; ++i)
        harvest.fish_steps +=
            ibm::live(course, course.number_at(i, shoal.age, course.end - 1), sink);
    } else {
      harvest.fish_steps += cpu::with_simd(backend, [&]<Backend kBackend>() {
        return cpu::entry::live_shoal<kBackend>(course, sink);
      });
    }
    harvest.events.insert(harvest.events.end(), events.get(), events.get() + count);
  }
}

std::vector<Harvest> simulate_on_card([[maybe_unused]] std::span<const Population> populations,
                                      [[maybe_unused]] bool keeps_events) {
#ifdef GPUFISH_WITH_CUDA
  return cuda::simulate(populations, keeps_events);
#else
  throw std::runtime_error(why_unavailable(Backend::kCuda));
#endif
}

}  // namespace gpufish
