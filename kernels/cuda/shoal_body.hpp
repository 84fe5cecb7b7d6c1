// The fish simulators on the device. A block takes a shoal through each stage together, as the
// CPU's packs do: the dead are squeezed out and the caught are gathered, so that few lanes idle.
//
// What is counted goes to a list, which a second kernel adds up. Counts that went straight to the
// tables would each move a whole sector of memory for one integer, so only those do that
// find their list full.
#pragma once

#include "kernels/cuda/block_team.hpp"
#include "models/ibm/bulk.hpp"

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
 public:
  static constexpr int kMostCounts = 1024;
  static constexpr int kAgesAtOnce = 32;
  static constexpr int kMostFish = ibm::Shoal::kMostFish;

  // A fish with a start length or a catchability of its own takes twice the room.
  GPUFISH_HD static bool has_wide_fish(const ibm::Rules& rules) {
    return rules.start_length.mean != 0.0 || rules.catchability_log_sd > 0.0;
  }

  struct alignas(4) Tag {
    std::int16_t step;
    std::int16_t age_error;
  };

  struct Memory {
    Habitat habitat;
    ShoalTask task;
    ibm::Passage passages[kAgesAtOnce];
    Count counts[kMostCounts];
    // By fish.
    double values[2 * kMostFish];
    std::int32_t numbers[kMostFish];
    Tag tags[kMostFish];
    // Lists of fish.
    std::int16_t living[2][kMostFish];
    std::int16_t caught[kMostFish];
    std::int32_t classes[ibm::Rules::kMostClasses];
    // These only rise, so that no thread need wait for them to be reset.
    std::int32_t kept;
    std::int32_t landed;
    std::int32_t counted;
    std::int32_t recorded;
  };

  GPUFISH_HD ShoalStages(const Block& block, const Habitat* habitats, const ShoalTask* tasks)
      : team_(block), memory_(*reinterpret_cast<Memory*>(block.shared())) {
    team_.once([&] { memory_.kept = memory_.landed = memory_.counted = memory_.recorded = 0; });
    copy_words(tasks[block.index()], memory_.task);
    copy_words(habitats[memory_.task.habitat], memory_.habitat);
    is_wide_ = has_wide_fish(memory_.habitat.world);
    if (memory_.task.shoal.arrivals >= 0) fetch_arrivals();
  }

  GPUFISH_HD ShoalResult live() {
    const Habitat& habitat = memory_.habitat;
    const ibm::Life life{habitat.world, memory_.task.shoal, habitat.seed, habitat.replicate};
    recruit(life);
    int steps = 0;
    int begun = 0;
    const int end = life.end_age();
    for (int age = life.shoal.age, turn = 0; (living_ > 0 || begun < life.shoal.count) && age < end;
         ++age, ++turn) {
      if (turn % kAgesAtOnce == 0) {
        team_.for_each(end - age < kAgesAtOnce ? end - age : kAgesAtOnce,
                       [&](int i) { memory_.passages[i] = life.passage(age + i); });
      }
      const ibm::Passage& passage = memory_.passages[turn % kAgesAtOnce];
      std::int16_t* living = memory_.living[turn % 2];
      const int earlier = life.has_arrivals() ? living_ : kMostFish;
      if (const int more = life.begun(age) - begun; more > 0) {
        team_.for_each(more,
                       [&](int k) { living[living_ + k] = static_cast<std::int16_t>(begun + k); });
        living_ += more;
        begun += more;
      }
      if (living_ == 0) continue;
      steps += living_;
      if (life.sampled(age)) sample(life, age, passage, living, earlier);
      survive(passage, living, memory_.living[1 - turn % 2]);
    }
    flush();
    return {steps, landed_, flushed_ < memory_.task.capacity ? flushed_ : memory_.task.capacity};
  }

 private:
  template <class T>
  GPUFISH_HD void copy_words(const T& from, T& to) const {
    team_.for_each(sizeof(T) / 4, [&](int i) {
      using Word [[gnu::may_alias]] = std::int32_t;
      reinterpret_cast<Word*>(&to)[i] = reinterpret_cast<const Word*>(&from)[i];
    });
  }

  // Each fish looks them up, so they move to shared memory. Such a world has no length classes.
  GPUFISH_HD void fetch_arrivals() const {
    ibm::World& world = memory_.habitat.world;
    team_.for_each(world.life + 1, [&](int age) {
      memory_.classes[age] = world.arrivals[memory_.task.shoal.arrivals + age];
    });
    team_.once([&] {
      world.arrivals = memory_.classes;
      memory_.task.shoal.arrivals = 0;
    });
  }

  GPUFISH_HD double& reserve(int i) const { return memory_.values[i]; }
  GPUFISH_HD double& stature(int i) const { return memory_.values[kMostFish + i]; }
  GPUFISH_HD double& start_length(int i) const { return reserve(kMostFish / 2 + i); }
  GPUFISH_HD double& catchability(int i) const { return stature(kMostFish / 2 + i); }

  GPUFISH_HD ibm::Fish<double> fish_at(int i) const {
    return {.number = static_cast<double>(memory_.numbers[i]),
            .start_length = is_wide_ ? start_length(i) : 0.0,
            .stature = stature(i),
            .catchability = is_wide_ ? catchability(i) : 1.0,
            .reserve = reserve(i),
            .tagged = static_cast<double>(memory_.tags[i].step),
            .age_error = static_cast<double>(memory_.tags[i].age_error)};
  }

  GPUFISH_HD void recruit(const ibm::Life& life) {
    const ibm::Nursery nursery(life.world);
    team_.for_each(life.shoal.count, [&](int i) {
      const int number = memory_.numbers[i] = life.number_at(i);
      const ibm::Fish<double> fish = ibm::recruit(life, nursery, number);
      reserve(i) = fish.reserve;
      stature(i) = fish.stature;
      if (is_wide_) {
        start_length(i) = fish.start_length;
        catchability(i) = fish.catchability;
      }
      memory_.tags[i].step = static_cast<std::int16_t>(
          life.shoal.tag_bounds >= 0 ? ibm::earlier_tag(life, number) : ibm::kUntagged);
      memory_.tags[i].age_error = 0;
    });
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

  GPUFISH_HD void count_living(const ibm::Life& life, int age, const ibm::Passage& passage,
                               const std::int16_t* living) {
    const ibm::World& world = life.world;
    make_room(world.by_length ? world.classes : 1);
    const int first_cell = world.cell(ibm::kAlive, life.step(age), 0);
    if (!world.by_length) return team_.once([&] { count(first_cell + age, living_); });
    team_.for_each(world.classes, [&](int j) { memory_.classes[j] = 0; });
    team_.for_each(living_, [&](int k) {
      team_.add(memory_.classes[world.length_class(length_at(passage, fish_at(living[k])))], 1);
    });
    team_.for_each(world.classes, [&](int j) {
      if (memory_.classes[j] > 0) count(first_cell + j, memory_.classes[j]);
    });
  }

  // The living from `first_arrival` on are certainly caught.
  GPUFISH_HD void sample(const ibm::Life& life, int age, const ibm::Passage& passage,
                         const std::int16_t* living, int first_arrival) {
    count_living(life, age, passage, living);
    const ibm::DrawKey key = life.gear(age);
    team_.for_each(living_, [&](int k) {
      const int i = living[k];
      const ibm::Fish<double> fish = fish_at(i);
      const FourWords<double> u = ibm::uniforms(key, fish.number);
      if (ibm::loses_tag(passage, u.word[1])) memory_.tags[i].step = ibm::kUntagged;
      if (k >= first_arrival || ibm::is_caught(passage, fish, u.word[0]))
        memory_.caught[team_.add(memory_.landed, 1) - landed_] = static_cast<std::int16_t>(i);
    });
    const int caught = memory_.landed - landed_;
    landed_ += caught;
    const ibm::Sink sink{nullptr, memory_.task.events, &memory_.recorded, landed_};
    for (int first = 0; first < caught; first += kMostCounts / 2) {
      const int part = caught - first < kMostCounts / 2 ? caught - first : kMostCounts / 2;
      make_room(2 * part);
      team_.for_each(part, [&](int k) {
        const int i = memory_.caught[first + k];
        ibm::Fish<double> fish = fish_at(i);
        ibm::measure_and_land(team_, life, age, passage, ibm::uniforms(key, fish.number), fish,
                              sink, [&](int cell) { count(cell, 1); });
        reserve(i) = fish.reserve;
        memory_.tags[i] = {static_cast<std::int16_t>(fish.tagged),
                           static_cast<std::int16_t>(fish.age_error)};
      });
    }
  }

  GPUFISH_HD void survive(const ibm::Passage& passage, const std::int16_t* living,
                          std::int16_t* next) {
    team_.for_each(living_, [&](int k) {
      const int i = living[k];
      ibm::Fish<double> fish = fish_at(i);
      if (!ibm::survive(passage, fish)) return;
      reserve(i) = fish.reserve;
      next[team_.add(memory_.kept, 1) - kept_] = static_cast<std::int16_t>(i);
    });
    living_ = memory_.kept - kept_;
    kept_ += living_;
    team_.for_each(0, [](int) {});  // every thread has read the count before it rises again
  }

  BlockTeam<Block> team_;
  Memory& memory_;
  bool is_wide_ = false;
  int living_ = 0;
  // The counters as every thread last saw them.
  int kept_ = 0;
  int landed_ = 0;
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
