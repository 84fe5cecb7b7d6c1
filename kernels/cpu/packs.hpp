// The slots of a batch on the CPU, in one precision.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "kernels/cpu/aligned.hpp"
#include "kernels/operation.hpp"

namespace gpufish::cpu {

// Calls visit(lane, datum) for each datum of so many lanes. Lanes of a pack share their cache
// lines, so it takes them together, a few lines at a time.
template <class Visit>
void across_lanes(std::size_t lanes, std::size_t data, const Visit& visit) {
  constexpr std::size_t kLines = 64;
  for (std::size_t first = 0; first < data; first += kLines) {
    const std::size_t end = std::min(data, first + kLines);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      for (std::size_t i = first; i < end; ++i) visit(lane, i);
    }
  }
}

// A slot whose place is p has lane p % lanes of pack p / lanes. Slots change places, so that those
// in use fill whole packs.
template <class Scalar>
class Packs {
 public:
  Packs(const Sizes& sizes, int capacity, std::size_t lanes)
      : sizes_(sizes),
        lanes_(lanes),
        pack_size_(sizes.data * lanes),
        data_(pack_size_ * packs_for(capacity)),
        scratch_(sizes.scratch * lanes),
        gathered_slot_(lanes, -1),
        place_(packs_for(capacity) * lanes) {
    std::iota(place_.begin(), place_.end(), 0);
  }

  std::size_t lanes() const { return lanes_; }
  // A slot's data lie lanes() apart.
  const Scalar* lane(int slot) const { return data_.data() + offset(slot); }
  Scalar* lane_to_write(int slot) {
    std::replace(gathered_slot_.begin(), gathered_slot_.end(), slot, -1);
    return data_.data() + offset(slot);
  }

  // For slots whose data are about to be replaced.
  void put_in_order(std::span<const int> slots) {
    std::vector<std::size_t> places(slots.size());
    std::ranges::transform(slots, places.begin(), [&](int slot) { return place_[slot]; });
    std::ranges::sort(places);
    for (std::size_t i = 0; i < slots.size(); ++i) place_[slots[i]] = places[i];
  }

  // As Batch::run, through run_pack(inputs, data, scratch, results).
  template <class RunPack>
  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results, const RunPack& run_pack) {
    const std::size_t width_in = sizes_.inputs(operation);
    const std::size_t width_out = sizes_.results(operation);
    inputs_.resize(width_in * lanes_);
    results_.resize(width_out * lanes_);
    close_ranks(slots);
    const bool in_place = order_by_pack(slots);

    for (std::span<const Row> rest(order_); !rest.empty();) {
      const auto end =
          std::ranges::find_if(rest, [&](Row row) { return row.turn != rest[0].turn; });
      const std::span group(rest.begin(), end);
      const auto lane_of = [&](Row row) {
        return (in_place ? place_[slots[row.number]] : row.number) % lanes_;
      };
      const auto inputs_of = [&](Row row) {
        return inputs.subspan(row.number * width_in, width_in);
      };
      // Idle lanes repeat the first row, so that they compute something harmless. An inner search
      // on their own data would hold the others up, so there they are NaN, and end at once.
      for (std::size_t lane = 0; group.size() < lanes_ && lane < lanes_; ++lane)
        set_inputs(lane, inputs_of(group[0]));
      if (group.size() < lanes_ && sizes_.leading > 0) std::ranges::fill(inputs_, Scalar{kMissing});
      lanes_in_turn_.clear();
      for (const Row row : group) lanes_in_turn_.push_back(lane_of(row));
      across_lanes(group.size(), width_in, [&, step = lanes_](std::size_t k, std::size_t j) {
        inputs_[j * step + lanes_in_turn_[k]] = static_cast<Scalar>(inputs_of(group[k])[j]);
      });
      const Scalar* data = in_place ? data_.data() + pack_of(slots[group[0].number]) * pack_size_
                                    : gather(slots.subspan(group[0].number, group.size()));
      run_pack(inputs_.data(), data, scratch_.data(), results_.data());
      across_lanes(group.size(), width_out, [&, step = lanes_](std::size_t k, std::size_t j) {
        results[group[k].number * width_out + j] = results_[j * step + lanes_in_turn_[k]];
      });
      rest = rest.subspan(group.size());
    }
  }

 private:
  std::size_t pack_of(int slot) const { return place_[slot] / lanes_; }
  std::size_t offset(int slot) const { return pack_of(slot) * pack_size_ + place_[slot] % lanes_; }
  std::size_t packs_for(std::size_t rows) const { return (rows + lanes_ - 1) / lanes_; }

  // Moves these slots into the packs that already have the most of them.
  void close_ranks(std::span<const int> slots) {
    std::vector<int> members(place_.size() / lanes_);
    std::vector<bool> is_member(place_.size());
    for (const int slot : slots) {
      members[pack_of(slot)] += is_member[slot] ? 0 : 1;
      is_member[slot] = true;
    }
    const auto wanted = std::ssize(members) - std::ranges::count(members, 0);
    const auto needed = packs_for(std::accumulate(members.begin(), members.end(), 0));
    if (needed < 2 || static_cast<std::size_t>(wanted) == needed) return;
    std::vector<bool> is_kept(members.size());
    for (std::size_t i = 0; i < needed; ++i) {
      const auto fullest = std::ranges::max_element(members);
      is_kept[fullest - members.begin()] = true;
      *fullest = -1;
    }
    int spare = 0;
    std::vector<std::pair<Scalar*, Scalar*>> swaps;
    for (const int slot : slots) {
      if (is_kept[pack_of(slot)]) continue;
      while (is_member[spare] || !is_kept[pack_of(spare)]) ++spare;
      swaps.emplace_back(data_.data() + offset(slot), data_.data() + offset(spare));
      std::swap(place_[slot], place_[spare]);
    }
    across_lanes(swaps.size(), sizes_.data, [&, step = lanes_](std::size_t k, std::size_t i) {
      std::swap(swaps[k].first[i * step], swaps[k].second[i * step]);
    });
  }

  // Sets `order_` to the rows, with each pack's together. False if they would leave so many lanes
  // idle that it pays to gather their data, which costs about a quarter of the cheapest model.
  bool order_by_pack(std::span<const int> slots) {
    std::vector<std::size_t> turns(place_.size());
    order_.clear();
    for (const int slot : slots)
      order_.push_back({turns[slot]++ * place_.size() / lanes_ + pack_of(slot), order_.size()});
    std::ranges::sort(order_);
    std::size_t packs = 0;
    for (std::size_t i = 0; i < order_.size(); ++i)
      packs += i == 0 || order_[i].turn != order_[i - 1].turn ? 1 : 0;
    if (4 * packs <= 5 * packs_for(slots.size())) return true;
    for (std::size_t i = 0; i < order_.size(); ++i) order_[i] = {i / lanes_, i};
    return false;
  }

  void set_inputs(std::size_t lane, std::span<const double> row) {
    for (std::size_t j = 0; j < row.size(); ++j)
      inputs_[j * lanes_ + lane] = static_cast<Scalar>(row[j]);
  }

  const Scalar* gather(std::span<const int> slots) {
    gathered_.resize(pack_size_);
    for (std::size_t lane = 0; lane < slots.size(); ++lane) {
      if (std::exchange(gathered_slot_[lane], slots[lane]) == slots[lane]) continue;
      const Scalar* source = data_.data() + offset(slots[lane]);
      for (std::size_t i = 0; i < pack_size_; i += lanes_) gathered_[i + lane] = source[i];
    }
    return gathered_.data();
  }

  Sizes sizes_;
  std::size_t lanes_;
  std::size_t pack_size_;
  AlignedVector<Scalar> data_;
  AlignedVector<Scalar> scratch_;
  AlignedVector<Scalar> inputs_;
  AlignedVector<Scalar> results_;
  AlignedVector<Scalar> gathered_;
  std::vector<int> gathered_slot_;
  std::vector<std::size_t> lanes_in_turn_;
  std::vector<std::size_t> place_;  // by slot
  struct Row {
    std::size_t turn;  // the rows of a turn run as one pack
    std::size_t number;
    auto operator<=>(const Row&) const = default;
  };
  std::vector<Row> order_;
};

}  // namespace gpufish::cpu
