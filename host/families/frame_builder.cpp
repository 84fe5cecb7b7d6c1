#include "host/families/frame_builder.hpp"

namespace gpufish {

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
  check_parameter_count(count);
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

}  // namespace gpufish
