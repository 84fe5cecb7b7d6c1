// Runs the fish of as many populations at once as a workspace has room for.
#pragma once

#include <algorithm>
#include <numeric>

#include "kernels/cuda/shoal_body.hpp"
#include "kernels/cuda/tables_body.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::cuda {

template <class Stream>
class DeviceSimulator {
  using Stages = ShoalStages<typename Stream::Block>;

 public:
  // If `tables` are there, the populations all have the same TableStore, and a row each.
  DeviceSimulator(Workspace<Stream>& space, std::span<const Population> populations,
                  const Rows<double>& tables, std::span<Harvest> harvests)
      : space_(space),
        scope_(space),
        populations_(populations),
        tables_(tables),
        harvests_(harvests) {}

  // What a population needs, beside its shoals' lists.
  static std::size_t bytes_for(const Population& population, bool makes_tables) {
    const WorldStore& world = population.world;
    Measure measure;
    world.view(placing_in(measure));
    measure.place(world.survivorship);
    measure.take<std::int32_t>(world.tally_size());
    measure.take<std::int32_t>(population.cohorts.size() * (world.life + 1));
    return measure.bytes + sizeof(Habitat) + population.cohorts.size() * sizeof(ShoalTask) +
           (makes_tables ? bytes_for_tables(*population.tables, world.living_cells()) : 0);
  }

  void run(bool keeps_events) {
    place_worlds();
    const std::vector<ShoalTask> shoals = shoals_of(caught_cohorts());
    // A launch is kept short enough for its tasks, and for a display's watchdog.
    const std::size_t at_once = std::min(kMostShoals, space_.rows_fitting(8 * kBytesForShoal));
    for (std::size_t first = 0; first < shoals.size(); first += at_once) {
      std::vector part(shoals.begin() + first,
                       shoals.begin() + std::min(shoals.size(), first + at_once));
      const std::vector<ShoalResult> results = live(part);
      if (keeps_events) record(part, results);
    }
    fetch_tallies();
  }

 private:
  static constexpr std::size_t kMostShoals = 1 << 18;
  static constexpr std::size_t kBytesForShoal = sizeof(ShoalTask) + sizeof(ShoalResult);

  // Replicates share most of their arrays, so one that equals the one before is not sent again.
  void place_worlds() {
    std::size_t cells = 0;
    for (const Population& each : populations_) cells += tally_room(each.world);
    std::int32_t* tallies = tallies_ = space_.template take<std::int32_t>(cells);
    space_.clear(tallies, cells);
    std::vector<std::pair<std::span<const std::byte>, const void*>> sent;
    for (const Population& each : populations_) {
      std::size_t k = 0;
      const auto place = [&]<class T>(const std::vector<T>& values) {
        const auto bytes = std::as_bytes(std::span(values));
        if (k == sent.size()) sent.emplace_back();
        auto& [last, first] = sent[k++];
        if (last.size() != bytes.size() ||
            (!bytes.empty() && std::memcmp(last.data(), bytes.data(), bytes.size()) != 0))
          first = space_.place(values);
        last = bytes;
        return static_cast<const T*>(first);
      };
      habitats_.push_back({each.world.view(place), each.seed, each.replicate, tallies,
                           place(each.world.survivorship)});
      tallies += tally_room(each.world);
      shared_bytes_ = std::max(shared_bytes_, Stages::shared_bytes(each.world));
    }
    for (std::size_t p = 0; p < populations_.size(); ++p) {
      const Population& own = populations_[p];
      if (!own.is_counted_on_card()) continue;
      habitats_[p].world.arrivals = habitats_[p].arrivals =
          space_.template take<std::int32_t>(own.cohorts.size() * (own.world.life + 1));
    }
    placed_habitats_ = space_.place(habitats_);
  }

  static std::size_t tally_room(const ibm::Rules& rules) {
    return aligned(rules.tally_size() * sizeof(std::int32_t)) / sizeof(std::int32_t);
  }

  // Of a population that is counted in bulk, only the fish that will be caught.
  std::vector<ShoalTask> caught_cohorts() {
    std::vector<ShoalTask> cohorts;
    std::vector<ShoalTask> in_bulk;
    for (int p = 0; p < std::ssize(populations_); ++p) {
      const Population& own = populations_[p];
      const bool is_counted = own.is_counted_on_card();
      for (int c = 0; c < std::ssize(own.cohorts); ++c) {
        ShoalTask& task =
            (is_counted ? in_bulk : cohorts).emplace_back(ShoalTask{p, own.cohorts[c]});
        if (is_counted) task.shoal.arrivals = c * (own.world.life + 1);
      }
    }
    if (in_bulk.empty()) return cohorts;
    const typename Workspace<Stream>::Scope scope(space_);
    const auto count = static_cast<int>(in_bulk.size());
    const int each = count / (1 + in_bulk.back().habitat - in_bulk.front().habitat);
    const BulkBody body{placed_habitats_, space_.place(in_bulk), count, std::max(1, each)};
    space_.launch(body, body.blocks());
    space_.download(std::span(in_bulk), body.cohorts);
    space_.wait();
    cohorts.insert(cohorts.end(), in_bulk.begin(), in_bulk.end());
    return cohorts;
  }

  std::vector<ShoalTask> shoals_of(const std::vector<ShoalTask>& cohorts) const {
    std::vector<ShoalTask> shoals;
    for (ShoalTask task : cohorts) {
      const int most = Stages::most_fish(habitats_[task.habitat].world);
      for (int left = task.shoal.count; left > 0; left -= most, task.shoal.first += most) {
        task.shoal.count = std::min(left, most);
        shoals.push_back(task);
      }
    }
    return shoals;
  }

  // Each shoal gets a list for the counts that it may be expected to make, or a share of one.
  void give_lists(std::span<ShoalTask> shoals) {
    const auto wanted = [](const ShoalTask& task) {
      return (task.shoal.arrivals < 0 ? 2 : 6) * task.shoal.count + 64;
    };
    double all = 0.0;
    for (const ShoalTask& task : shoals) all += wanted(task);
    const std::size_t room =
        space_.room() - std::min(space_.room(), shoals.size() * kBytesForShoal);
    const double share = std::min(1.0, static_cast<double>(room) / (sizeof(Count) * all));
    std::size_t total = 0;
    for (ShoalTask& task : shoals)
      total += task.capacity = static_cast<int>(share * wanted(task)) / 4 * 4;
    Count* next = space_.template take<Count>(total);
    for (ShoalTask& task : shoals) task.counts = std::exchange(next, next + task.capacity);
  }

  std::vector<TallyTask> tally_tasks(std::span<const ShoalTask> shoals) const {
    std::vector<TallyTask> tasks;
    for (int first = 0, end = 0; first < std::ssize(shoals); first = end) {
      const int own = shoals[first].habitat;
      while (end < std::ssize(shoals) && shoals[end].habitat == own &&
             end - first < TallyBody::kMostShoals)
        ++end;
      const int cells = habitats_[own].world.tally_size();
      for (int cell = 0; cell < cells; cell += TallyBody::kMostCells)
        tasks.push_back({habitats_[own].tallies, first, end, cell,
                         std::min(cells - cell, +TallyBody::kMostCells)});
    }
    return tasks;
  }

  std::vector<ShoalResult> live(std::span<ShoalTask> shoals) {
    const typename Workspace<Stream>::Scope scope(space_);
    const std::vector<TallyTask> sums = tally_tasks(shoals);
    const TallyTask* placed_sums = space_.place(sums);
    give_lists(shoals);
    const ShoalBody body{placed_habitats_, space_.place(shoals),
                         space_.template take<ShoalResult>(shoals.size())};
    space_.launch(body, shoals.size(), shared_bytes_);
    space_.launch(TallyBody{placed_sums, body.tasks, body.results}, sums.size(),
                  TallyBody::kMostCells * sizeof(std::int32_t));
    std::vector<ShoalResult> results(shoals.size());
    space_.download(std::span(results), body.results);
    space_.wait();
    for (std::size_t i = 0; i < shoals.size(); ++i)
      harvests_[shoals[i].habitat].fish_steps += results[i].fish_steps;
    return results;
  }

  // The same fish live again, now that it is known how much room their captures take.
  void record(std::span<ShoalTask> shoals, std::span<const ShoalResult> results) {
    while (!shoals.empty()) {
      const typename Workspace<Stream>::Scope scope(space_);
      std::size_t count = 0;
      std::size_t captures = 0;
      do {
        captures += results[count++].captures;
      } while (count < shoals.size() &&
               (count + 1) * kBytesForShoal +
                       (captures + results[count].captures) * sizeof(ibm::Event) <=
                   space_.room());
      ibm::Event* const first = space_.template take<ibm::Event>(captures);
      ibm::Event* next = first;
      for (std::size_t i = 0; i < count; next += results[i++].captures) shoals[i].events = next;
      space_.launch(ShoalBody{placed_habitats_, space_.place(shoals.first(count)), nullptr}, count,
                    shared_bytes_);
      std::vector<ibm::Event> events(captures);
      space_.download(std::span(events), first);
      space_.wait();
      for (std::size_t i = 0; i < count; ++i) {
        std::vector<ibm::Event>& own = harvests_[shoals[i].habitat].events;
        const auto begin = events.begin() + (shoals[i].events - first);
        own.insert(own.end(), begin, begin + results[i].captures);
      }
      shoals = shoals.subspan(count);
      results = results.subspan(count);
    }
  }

  void fetch_tallies() {
    const std::size_t count = populations_.size();
    const auto sized = [](auto& values, std::size_t size) {
      values.resize(size);
      return values.data();
    };
    if (tables_.first == nullptr) {
      for (std::size_t p = 0; p < count; ++p) {
        harvests_[p].tallies.resize(populations_[p].world.tally_size());
        space_.download(std::span(harvests_[p].tallies), habitats_[p].tallies);
      }
      return space_.wait();
    }
    const WorldStore& world = populations_[0].world;
    const auto living = take_rows<std::int32_t>(space_, count, world.living_cells());
    const TableStore& store = *populations_[0].tables;
    make_tables(space_, store, count, {tallies_, tally_room(world)}, living, tables_);
    space_.download_rows(living.first, count, living.width,
                         [&](std::size_t p) { return sized(harvests_[p].tallies, living.width); });
    space_.download_rows(tables_.first, count, tables_.width, [&](std::size_t p) {
      harvests_[p].on_device = tables_[static_cast<int>(p)];
      return sized(harvests_[p].made_tables, tables_.width);
    });
    if (store.taggable.empty()) return space_.wait();
    std::vector<CohortSizes> sizes = size_cohorts(space_, store, count, tables_);
    for (std::size_t p = 0; p < count; ++p) harvests_[p].cohorts = std::move(sizes[p]);
  }

  Workspace<Stream>& space_;
  typename Workspace<Stream>::Scope scope_;
  std::span<const Population> populations_;
  Rows<double> tables_;
  std::span<Harvest> harvests_;
  std::vector<Habitat> habitats_;
  const Habitat* placed_habitats_ = nullptr;
  std::int32_t* tallies_ = nullptr;
  std::size_t shared_bytes_ = 0;  // of a shoal's block
};

// If `tables` have a row for each population, and all want the same tables, those are made there.
template <class Stream>
std::vector<Harvest> simulate_in(Workspace<Stream>& space, std::span<const Population> populations,
                                 bool keeps_events, const Rows<double>& tables) {
  const bool makes_tables =
      tables.first != nullptr && std::ranges::all_of(populations, [&](const Population& each) {
        return each.tables != nullptr && each.tables == populations[0].tables &&
               each.tables->start.size() == tables.width;
      });
  const std::size_t shared =
      makes_tables && !populations.empty() ? bytes_shared_by_tables(*populations[0].tables) : 0;
  // A quarter of the room is kept for the shoals.
  const std::size_t room = (space.room() - std::min(space.room(), shared)) / 4 * 3;
  std::vector<Harvest> harvests(populations.size());
  for (std::size_t first = 0, end = 0; first < populations.size(); first = end) {
    for (std::size_t bytes = 0; end < populations.size(); ++end) {
      bytes += DeviceSimulator<Stream>::bytes_for(populations[end], makes_tables);
      if (bytes > room && end > first) break;
    }
    const Rows<double> own{makes_tables ? tables[static_cast<int>(first)] : nullptr, tables.width};
    DeviceSimulator<Stream>(space, populations.subspan(first, end - first), own,
                            std::span(harvests).subspan(first, end - first))
        .run(keeps_events);
  }
  return harvests;
}

}  // namespace gpufish::cuda
