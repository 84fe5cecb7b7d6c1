#include "host/models/frame_builder.hpp"

#include <algorithm>
#include <numeric>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"

namespace gpufish {

std::vector<std::string> numbered(int first, int count) {
  std::vector<std::string> indices(std::max(count, 0));
  for (std::string& index : indices) index = std::to_string(first++);
  return indices;
}

Slice FrameBuilder::constants(const std::vector<double>& values) {
  const Slice slice{static_cast<int>(layout_.constants.size()), static_cast<int>(values.size())};
  layout_.constants.insert(layout_.constants.end(), values.begin(), values.end());
  return slice;
}

int FrameBuilder::parameter(const Parameter& parameter, bool free) {
  starts_.push_back(parameter.start);
  if (free || parameter.label() == freed_) {
    places_.push_back(static_cast<double>(layout_.parameters.size()));
    layout_.parameters.push_back(parameter);
  } else {
    places_.push_back(-1.0);
    layout_.fixed.push_back({static_cast<const Quantity&>(parameter), parameter.start});
  }
  return static_cast<int>(starts_.size()) - 1;
}

Slice FrameBuilder::parameters(Parameter pattern, const std::vector<std::string>& indices,
                               bool free) {
  const Slice slice{static_cast<int>(starts_.size()), static_cast<int>(indices.size())};
  for (const std::string& index : indices) {
    pattern.index = index;
    parameter(pattern, free);
  }
  return slice;
}

void FrameBuilder::centre(const Slice& vector, bool cost_is_reported) {
  if (vector.count == 0) return;
  centred_.insert(centred_.end(),
                  {1.0 * vector.first, 1.0 * vector.count, cost_is_reported ? 1.0 : 0.0});
}

int FrameBuilder::output(const Quantity& quantity) {
  layout_.outputs.push_back(quantity);
  return static_cast<int>(layout_.outputs.size()) - 1;
}

Slice FrameBuilder::outputs(Quantity pattern, const std::vector<std::string>& indices) {
  const Slice slice{static_cast<int>(layout_.outputs.size()), static_cast<int>(indices.size())};
  for (const std::string& index : indices) {
    pattern.index = index;
    output(pattern);
  }
  return slice;
}

Layout FrameBuilder::finish(Frame& frame, int data_values) {
  const auto count = std::ssize(layout_.parameters);
  if (count == 0 || count > limits::kParameters) {
    throw InputError(fmt::format(
        "these data and controls give {} parameters to estimate, but there must be 1 to {}", count,
        limits::kParameters));
  }
  frame.starts = constants(starts_);
  frame.places = constants(places_);
  frame.centred = constants(centred_);
  frame.constants_size = static_cast<int>(layout_.constants.size());
  frame.free_parameters = static_cast<int>(count);
  frame.outputs = static_cast<int>(layout_.outputs.size());
  frame.data_values = data_values;
  return std::move(layout_);
}

Draws draws_from_model(const std::vector<double>& truth) {
  Draws draws{.truth = {static_cast<double>(Drawing::kFromModel)}};
  draws.truth.insert(draws.truth.end(), truth.begin(), truth.end());
  return draws;
}

Draws bootstrap_draws(const std::vector<double>& base,
                      std::vector<std::vector<int>> cells_of_fish) {
  // A fish's number decides its copies, and so must depend on neither its tag nor its rows' order.
  std::ranges::sort(cells_of_fish);
  std::vector<int> ends(base.size());
  for (const std::vector<int>& cells : cells_of_fish) {
    for (const int cell : cells) ++ends[cell];
  }
  std::vector<double> lists(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0);
  for (std::size_t fish = 0; fish < cells_of_fish.size(); ++fish) {
    for (const int cell : cells_of_fish[fish]) lists[ends[cell]++] = static_cast<double>(fish);
  }
  Draws draws{.truth = {static_cast<double>(Drawing::kBootstrap)}};
  draws.truth.insert(draws.truth.end(), base.begin(), base.end());
  draws.truth.insert(draws.truth.end(), ends.begin(), ends.end());
  draws.truth.insert(draws.truth.end(), lists.begin(), lists.end());
  return draws;
}

}  // namespace gpufish
