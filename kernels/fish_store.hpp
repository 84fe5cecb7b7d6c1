// Owns the arrays behind a resample::FishPlan.
#pragma once

#include <cstdint>
#include <vector>

#include "models/resample/fish.hpp"

namespace gpufish {

// The plan's members of the same names say what each array holds.
struct FishStore {
  int cells = 0;
  bool bootstrap = false;
  int key_bits = 0;
  int key_ages = 1;
  std::vector<std::uint32_t> key{0};
  std::vector<std::int32_t> key_row;
  std::vector<std::int32_t> own_density;
  std::vector<std::int32_t> first_cell;
  std::vector<std::int32_t> later_begin{0};
  std::vector<std::int32_t> later_cell;
  std::vector<std::int32_t> data_cell;

  bool takes_strides = false;
  std::vector<float> start;
  std::vector<float> density;
  std::vector<std::int32_t> row_density;
  std::vector<std::int32_t> row_group;
  std::vector<std::int32_t> group_begin{0};

  // `place` takes each array and returns where the plan should find it.
  template <class Place>
  resample::FishPlan plan(Place&& place) const {
    const auto size = [](const auto& array) { return static_cast<int>(array.size()); };
    return {.fish = size(first_cell),
            .cells = cells,
            .data_size = size(data_cell),
            .bootstrap = bootstrap,
            .key_bits = key_bits,
            .key_ages = key_ages,
            .key = place(key),
            .key_row = place(key_row),
            .own_density = place(own_density),
            .first_cell = place(first_cell),
            .later_begin = place(later_begin),
            .later_cell = place(later_cell),
            .data_cell = place(data_cell),
            .mixture = {.groups = size(group_begin) - 1,
                        .rows = size(row_group),
                        .ages = size(start),
                        .takes_strides = takes_strides,
                        .start = place(start),
                        .density = place(density),
                        .row_density = place(row_density),
                        .row_group = place(row_group),
                        .group_begin = place(group_begin)}};
  }

  resample::FishPlan plan() const {
    return plan([](const auto& array) { return array.data(); });
  }
};

}  // namespace gpufish
