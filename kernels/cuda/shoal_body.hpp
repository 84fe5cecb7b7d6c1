// The fish simulators on the device. A block takes a shoal through each stage together, as the
// CPU's packs do: each stage lists the fish that the next needs, so that few lanes idle.
//
// What is counted goes to a list, which a second kernel adds up. Counts that went straight to the
// tables would each move a whole sector of memory for one integer, so only those do that
// find their list full.
#pragma once

#include "kernels/cuda/block_team.hpp"
#include "models/ibm/bulk.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cuda {

struct alignas(8) Count {
  std::int32_t cell;
  std::int32_t fish;
};

// One population's place on the device.
struct Habitat {
  ibm::World world;
  std::uint64_t seed = 0;
  std::uint32_t replicate = 0;
  std::int32_t* tallies = nullptr;
  // If its uncaught fish are counted in bulk.
  const double* survivorship = nullptr;
  std::int32_t* arrivals = nullptr;
};

struct ShoalTask {
  int habitat = 0;
  ibm::Shoal shoal;
  int capacity = 0;  // of `counts`
  Count* counts = nullptr;
  ibm::Event* events = nullptr;  // if it is set, captures are recorded and nothing is counted
};

struct ShoalResult {
  std::int32_t fish_steps;
  std::int32_t captures;
  std::int32_t listed;
};

// A thread for each cohort, which it turns into the shoal of its caught fish. Neighbouring threads
// have the same cohort of different populations, and so about the same work.
struct BulkBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 64;
  const Habitat* habitats;
  ShoalTask* cohorts;
  int count;
  int each;  // about how many a population has

  int blocks() const { return (rows() * each + kThreads - 1) / kThreads; }
  GPUFISH_HD int rows() const { return (count + each - 1) / each; }

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    BlockTeam<Block>(block).for_each(kThreads, [&](int i) {
      const int turn = block.index() * kThreads + i;
      const int own = turn % rows() * each + turn / rows();
      if (turn >= rows() * each || own >= count) return;
      ibm::Shoal& cohort = cohorts[own].shoal;
      const Habitat& habitat = habitats[cohorts[own].habitat];
      cohort = ibm::count_cohort(
          ibm::BinomialMass{}, {habitat.world, cohort, habitat.seed, habitat.replicate},
          habitat.survivorship, habitat.arrivals, cohort.arrivals,
          [&](int cell, int fish) { Block::add(habitat.tallies[cell], fish); });
    });
  }
};

template <class Block>
class ShoalStages {
  using Fish = ibm::Fish<ibm::OneLane>;
  using Stages = ibm::Stages<ibm::OneLane>;
  using Landing = ibm::Landing<ibm::OneLane>;

 public:
  static constexpr int kMostFish = 512;
  static constexpr int kMostCounts = 2 * kMostFish;
  static_assert(ibm::Rules::kMostClasses < kMostCounts);

  // The tables of a long life take the room of half the fish.
  GPUFISH_HD static int most_fish(const ibm::Rules& rules) {
    return rules.life > 512 ? kMostFish / 2 : kMostFish;
  }
  GPUFISH_HD static std::size_t shared_bytes(const ibm::Rules& rules) {
    return tables_at(rules) + sizeof(float) * ibm::Course::table_size(rules);
  }

  GPUFISH_HD ShoalStages(const Block& block, const Habitat* habitats, const ShoalTask* tasks)
      : team_(block), memory_(*reinterpret_cast<Memory*>(block.shared())), course_(memory_.course) {
    copy_words(tasks[block.index()], memory_.task);
    copy_words(habitats[memory_.task.habitat], memory_.habitat);
    team_.once([&] {
      const Habitat& habitat = memory_.habitat;
      memory_.course = {{habitat.world, memory_.task.shoal, habitat.seed, habitat.replicate},
                        reinterpret_cast<float*>(block.shared() + tables_at(habitat.world))};
      memory_.listed = memory_.landed = memory_.counted = memory_.steps = 0;
      memory_.youngest = memory_.oldest = 0;
    });
    team_.for_each(course_.rows(), [&](int age) {
      course_.fill(age);
      // Each fish looks these up, so they move to shared memory.
      if (course_.has_arrivals() && age < course_.world->life)
        memory_.classes[age + 1] = course_.world->arrivals[course_.shoal.arrivals + age + 1];
    });
    team_.once([&] {
      course_.sum_tolls();
      if (!course_.has_arrivals()) return;
      memory_.course.shoal.arrivals = memory_.classes[0] = 0;
      memory_.habitat.world.arrivals = memory_.classes;
      memory_.youngest = course_.arrival_age(0, course_.shoal.age, course_.end - 1);
      memory_.oldest =
          course_.arrival_age(course_.shoal.count - 1, memory_.youngest, course_.end - 1);
    });
  }

  GPUFISH_HD ShoalResult live() {
    if (course_.has_arrivals()) make_room(2 * course_.shoal.count);
    int waiting = list(course_.shoal.count, memory_.waiting[0], [&](int i) {
      const Fish fish = memory_.fish[i] =
          ibm::born(course_, course_.number_at(i, memory_.youngest, memory_.oldest),
                    [&](const Fish& own, const Landing& landing) { land(own, landing); });
      const int next =
          course_.has_arrivals() ? Stages(course_).first_age(fish) + 1 : course_.first_sampled;
      return fish.end > next ? i : -1;
    });
    for (int span = course_.first_span(), turn = 0; waiting > 0; span += ibm::kSpan, turn ^= 1) {
      const std::int16_t* living = memory_.waiting[turn];
      for (int met = plan_meetings(span, living, waiting), k = 0; met > 0; k ^= 1)
        met = meet(span, memory_.met[k], met, memory_.met[1 - k]);
      if (span + ibm::kSpan >= course_.end) break;
      waiting = list(waiting, memory_.waiting[1 - turn], [&](int k) {
        return memory_.fish[living[k]].end > span + ibm::kSpan ? living[k] : -1;
      });
    }
    count_living();
    flush();
    return {memory_.steps, memory_.landed,
            flushed_ < memory_.task.capacity ? flushed_ : memory_.task.capacity};
  }

 private:
  struct Memory {
    Habitat habitat;
    ShoalTask task;
    ibm::Course course;
    FourWords<std::uint32_t> thresholds;
    Count counts[kMostCounts];
    // Lists of fish.
    std::int16_t waiting[2][kMostFish];
    std::int16_t met[2][kMostFish];
    std::int32_t classes[ibm::Rules::kMostClasses + 1];  // or ages
    // These only rise, so that no thread need wait for them to be reset.
    std::int32_t listed;
    std::int32_t landed;
    std::int32_t counted;
    std::int32_t steps;
    int youngest;  // of the ages at which its fish arrive
    int oldest;
    Fish fish[kMostFish];  // of an odd number of words, so that neighbours are in other banks
  };

  GPUFISH_HD static std::size_t tables_at(const ibm::Rules& rules) {
    return sizeof(Memory) - sizeof(Fish) * (kMostFish - most_fish(rules));
  }

  template <class T>
  GPUFISH_HD void copy_words(const T& from, T& to) const {
    team_.for_each(sizeof(T) / 4, [&](int i) {
      using Word [[gnu::may_alias]] = std::int32_t;
      reinterpret_cast<Word*>(&to)[i] = reinterpret_cast<const Word*>(&from)[i];
    });
  }

  // Lists each fish that choose(k) gives, unless it is -1, and returns their number.
  template <class Choose>
  GPUFISH_HD int list(int count, std::int16_t* chosen, const Choose& choose) {
    team_.for_each(count, [&](int k) {
      const int i = choose(k);
      if (i >= 0) chosen[team_.add(memory_.listed, 1) - listed_] = static_cast<std::int16_t>(i);
    });
    count = memory_.listed - listed_;
    listed_ += count;
    team_.for_each(0, [](int) {});  // every thread has read the count before it rises again
    return count;
  }

  GPUFISH_HD int plan_meetings(int span, const std::int16_t* living, int count) {
    const Stages stages(course_);
    team_.once([&] { memory_.thresholds = stages.thresholds(span, 1.0F); });
    return list(count, memory_.met[0], [&](int k) -> int {
      Fish& fish = memory_.fish[living[k]];
      if (course_.has_arrivals() && stages.first_age(fish) + 1 >= span + ibm::kSpan) return -1;
      if (!course_.has_arrivals() && span <= course_.first_sampled) stages.begin_sampling(fish);
      stages.plan_meetings(span,
                           course_.catchability_log_sd > 0.0F
                               ? stages.thresholds(span, fish.catchability)
                               : memory_.thresholds,
                           stages.draw(ibm::Use::kChances, fish, span), fish);
      return fish.meetings != 0 ? living[k] : -1;
    });
  }

  GPUFISH_HD int meet(int span, const std::int16_t* met, int fish_met, std::int16_t* next) {
    make_room(2 * fish_met);
    return list(fish_met, next, [&](int k) {
      Fish& fish = memory_.fish[met[k]];
      land(fish, ibm::meet_next(course_, span, fish));
      return fish.meetings != 0 ? met[k] : -1;
    });
  }

  GPUFISH_HD void land(const Fish& fish, const Landing& landing) const {
    for (const int cell : landing.cells) {
      if (cell >= 0) count(cell, 1);
    }
    if (landing.caught == 0) return;
    const int place = team_.add(memory_.landed, 1);
    if (memory_.task.events != nullptr)
      memory_.task.events[place] = Stages(course_).event(fish, landing, [](int x) { return x; });
  }

  GPUFISH_HD void count(int cell, int fish) const {
    memory_.counts[team_.add(memory_.counted, 1) - flushed_] = {cell, fish};
  }

  // Before a stage that adds at most so many counts.
  GPUFISH_HD void make_room(int more) {
    if (most_waiting_ + more > kMostCounts) flush();
    most_waiting_ += more;
  }

  GPUFISH_HD void flush() {
    const ShoalTask& task = memory_.task;
    const int waiting = memory_.counted - flushed_;
    team_.for_each(task.events == nullptr ? waiting : 0, [&](int i) {
      const Count count = memory_.counts[i];
      if (flushed_ + i < task.capacity) {
        task.counts[flushed_ + i] = count;
      } else {
        team_.add(memory_.habitat.tallies[count.cell], count.fish);
      }
    });
    flushed_ += waiting;
    most_waiting_ = 0;
  }

  GPUFISH_HD void count_living() {
    const Stages stages(course_);
    const int fish = course_.shoal.count;
    const int first = course_.shoal.age;
    const bool by_length = course_.world->by_length;
    // By age, the fish that begin their lives less those that have ended them.
    std::int32_t* changes = memory_.classes;
    team_.for_each(course_.end + 1, [&](int age) { changes[age] = 0; });
    team_.for_each(fish, [&](int i) {
      team_.add(changes[stages.first_age(memory_.fish[i])], 1);
      team_.add(changes[memory_.fish[i].end], -1);
    });
    make_room(course_.end);
    team_.for_each(course_.end - first, [&](int lived) {
      int alive = 0;
      for (int age = first; age <= first + lived; ++age) alive += changes[age];
      team_.add(memory_.steps, alive);
      if (alive > 0 && first + lived >= course_.first_sampled && !by_length)
        count(stages.living_cell(first + lived, {}), alive);
    });
    if (by_length) count_by_length();
  }

  GPUFISH_HD void count_by_length() {
    const Stages stages(course_);
    const int classes = course_.world->classes;
    int living = course_.shoal.count;
    team_.for_each(living, [&](int i) { memory_.met[0][i] = static_cast<std::int16_t>(i); });
    team_.for_each(classes, [&](int j) { memory_.classes[j] = 0; });
    for (int age = course_.first_sampled, turn = 0; living > 0; ++age, turn ^= 1) {
      const int first = course_.world->cell(ibm::kAlive, course_.shoal.recruited + age, 0);
      living = list(living, memory_.met[1 - turn], [&](int k) -> int {
        const Fish& fish = memory_.fish[memory_.met[turn][k]];
        if (fish.end <= age) return -1;
        team_.add(memory_.classes[stages.living_cell(age, fish) - first], 1);
        return memory_.met[turn][k];
      });
      make_room(classes);
      team_.for_each(classes, [&](int j) {
        if (memory_.classes[j] > 0) count(first + j, memory_.classes[j]);
        memory_.classes[j] = 0;
      });
    }
  }

  BlockTeam<Block> team_;
  Memory& memory_;
  const ibm::Course& course_;
  // The counters as every thread last saw them.
  int listed_ = 0;
  int flushed_ = 0;
  int most_waiting_ = 0;
};

struct ShoalBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  const Habitat* habitats;
  const ShoalTask* tasks;
  ShoalResult* results;  // by task, if they are wanted

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const ShoalResult result = ShoalStages<Block>(block, habitats, tasks).live();
    if (block.thread() == 0 && results != nullptr) results[block.index()] = result;
  }
};

// A block adds the lists of some of a population's shoals to a window of its tables.
struct TallyTask {
  std::int32_t* tallies;
  int first_shoal;
  int end_shoal;
  int first_cell;
  int cells;
};

struct TallyBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 256;
  static constexpr int kMostCells = 12 * 1024;
  static constexpr int kMostShoals = 64;
  const TallyTask* tasks;
  const ShoalTask* shoals;
  const ShoalResult* results;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const BlockTeam<Block> team(block);
    const TallyTask task = tasks[block.index()];
    auto* window = reinterpret_cast<std::int32_t*>(block.shared());
    team.for_each(task.cells, [&](int i) { window[i] = 0; });
    for (int s = task.first_shoal; s < task.end_shoal; ++s) {
      team.for_each(results[s].listed, [&, counts = shoals[s].counts](int i) {
        const Count count = counts[i];
        const int place = count.cell - task.first_cell;
        if (place >= 0 && place < task.cells) team.add(window[place], count.fish);
      });
    }
    team.for_each(task.cells, [&](int i) {
      if (window[i] != 0) team.add(task.tallies[task.first_cell + i], window[i]);
    });
  }
};

}  // namespace gpufish::cuda
