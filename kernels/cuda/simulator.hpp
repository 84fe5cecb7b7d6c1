// Runs the fish of any number of populations in one launch.
#pragma once

#include <algorithm>
#include <numeric>

#include "kernels/cuda/buffers.hpp"
#include "kernels/cuda/shoal_body.hpp"
#include "kernels/cuda/tables_body.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::cuda {

template <class Stream>
class DeviceSimulator {
  using Stages = ShoalStages<typename Stream::Block>;

 public:
  explicit DeviceSimulator(std::span<const Voyage> voyages)
      : voyages_(voyages), sizes_(2 * voyages.size()) {
    for (int v = 0; v < std::ssize(voyages); ++v) {
      const int most = Stages::kMostFish / (Stages::has_wide_fish(voyages[v].world) ? 2 : 1);
      for (ibm::Shoal shoal : voyages[v].shoals) {
        // Guesses, since captures are not known until they have been made.
        sizes_[2 * v] += (shoal.arrivals < 0 ? 4 : 8) * shoal.count + 64;
        sizes_[2 * v + 1] += voyages[v].keeps_events ? shoal.count / 2 : 0;
        for (int left = shoal.count; left > 0; left -= most, shoal.first += most) {
          shoal.count = std::min(left, most);
          tasks_.push_back({v, shoal});
        }
      }
    }
  }

  void add_to(std::span<Harvest> harvests) {
    if (tasks_.empty()) return;
    habitats_ = tables_.upload(stream_, [&](auto&& place) {
      std::vector<Habitat> all;
      for (const Voyage& each : voyages_)
        all.push_back({each.world.view(place), each.seed, each.replicate});
      return all;
    });
    // A second launch has the same fish, and so room enough.
    if (!live()) live();
    const std::int32_t* tallies = add_up(harvests);
    const bool has_tables = make_tables(tallies, harvests);

    for (std::size_t v = 0; v < harvests.size(); ++v) {
      Harvest& harvest = harvests[v];
      const std::size_t events = sizes_[2 * v + 1];
      const std::size_t wanted =
          has_tables ? voyages_[v].world.cell(ibm::kAlive + 1, 0, 0) : harvest.tallies.size();
      stream_.download(harvest.tallies.data(), tallies, wanted * sizeof(std::int32_t));
      tallies += harvest.tallies.size();
      harvest.events.resize(harvest.events.size() + events);
      stream_.download(std::span(harvest.events).last(events).data(), habitats_[v].sink.events,
                       events * sizeof(ibm::Event));
    }
    std::vector<std::int32_t> steps(tasks_.size());
    stream_.download(steps.data(), fish_steps_.reserve(steps.size()),
                     std::span(steps).size_bytes());
    stream_.wait();
    for (std::size_t i = 0; i < steps.size(); ++i)
      harvests[tasks_[i].habitat].fish_steps += steps[i];
  }

 private:
  template <class T>
  T* upload(Buffer<T>& buffer, const std::vector<T>& values) {
    return buffer.upload(stream_, std::span(values));
  }

  // It sets the sizes to what they were, and returns whether there was room for them.
  bool live() {
    std::array<std::size_t, 2> totals{};
    for (std::size_t i = 0; i < sizes_.size(); ++i) totals[i % 2] += sizes_[i];
    Count* counts = counts_.reserve(totals[0]);
    ibm::Event* events = events_.reserve(1 + totals[1]);
    std::int32_t* listed = upload(listed_, std::vector<std::int32_t>(sizes_.size()));
    for (std::size_t v = 0; v < habitats_.size(); ++v) {
      Habitat& own = habitats_[v];
      own.capacity = sizes_[2 * v];
      own.counts = std::exchange(counts, counts + own.capacity);
      own.listed = listed + 2 * v;
      own.sink = {nullptr, voyages_[v].keeps_events ? events : nullptr, own.listed + 1,
                  sizes_[2 * v + 1]};
      events += own.sink.capacity;
    }
    stream_.launch(ShoalBody{upload(placed_habitats_, habitats_), upload(placed_tasks_, tasks_),
                             fish_steps_.reserve(tasks_.size())},
                   static_cast<int>(tasks_.size()), sizeof(typename Stages::Memory));
    const std::vector<std::int32_t> room = sizes_;
    stream_.download(sizes_.data(), listed, std::span(sizes_).size_bytes());
    stream_.wait();
    return std::ranges::equal(sizes_, room, std::less_equal{});
  }

  // Returns the populations' tables on the device, one after another.
  const std::int32_t* add_up(std::span<const Harvest> harvests) {
    std::vector<std::int32_t> before;
    for (const Harvest& each : harvests)
      before.insert(before.end(), each.tallies.begin(), each.tallies.end());
    std::int32_t* const first = upload(tallies_, before);
    std::int32_t* tallies = first;
    std::vector<TallyTask> tasks;
    for (std::size_t v = 0; v < harvests.size(); tallies += harvests[v++].tallies.size()) {
      const auto cells = static_cast<int>(harvests[v].tallies.size());
      for (int done = 0; done < sizes_[2 * v]; done += TallyBody::kMostCounts) {
        for (int cell = 0; cell < cells; cell += TallyBody::kMostCells) {
          tasks.push_back({habitats_[v].counts + done, tallies,
                           std::min(sizes_[2 * v] - done, +TallyBody::kMostCounts), cell,
                           std::min(cells - cell, +TallyBody::kMostCells)});
        }
      }
    }
    if (tasks.empty()) return first;
    stream_.launch(TallyBody{upload(tally_tasks_, tasks)}, static_cast<int>(tasks.size()),
                   TallyBody::kMostCells * sizeof(std::int32_t));
    return first;
  }

  // False unless all the populations want the same tables.
  bool make_tables(const std::int32_t* tallies, std::span<Harvest> harvests) {
    const TableStore* store = voyages_[0].tables;
    const auto differs = [&](const Voyage& each) { return each.tables != store; };
    if (store == nullptr || std::ranges::any_of(voyages_, differs)) return false;
    const DeviceRow first = table_maker_.make(
        stream_, *store, {tallies, harvests[0].tallies.size()}, static_cast<int>(harvests.size()));
    double* row = first.get();
    for (Harvest& harvest : harvests) {
      harvest.on_device = {first, row};
      harvest.made_tables.resize(store->start.size());
      stream_.download(harvest.made_tables.data(), row, store->start.size() * sizeof(double));
      row += store->start.size();
    }
    return true;
  }

  std::span<const Voyage> voyages_;
  std::vector<std::int32_t> sizes_;  // of each population's list of counts, and of its events
  std::vector<ShoalTask> tasks_;
  std::vector<Habitat> habitats_;
  Tables tables_;
  Buffer<Habitat> placed_habitats_;
  Buffer<ShoalTask> placed_tasks_;
  Buffer<TallyTask> tally_tasks_;
  Buffer<Count> counts_;
  Buffer<ibm::Event> events_;
  Buffer<std::int32_t> listed_;
  Buffer<std::int32_t> fish_steps_;
  Buffer<std::int32_t> tallies_;
  TableMaker table_maker_;
  Stream stream_;  // last, so that it ends before the memory that it uses
};

}  // namespace gpufish::cuda
