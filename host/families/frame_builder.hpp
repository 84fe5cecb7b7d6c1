// Lays out the constants, parameters and outputs of a framed model (models/core/framed.hpp).
#pragma once

#include <string>
#include <vector>

#include "host/engine/problem.hpp"
#include "models/core/framed.hpp"

namespace gpufish {

struct Layout {
  std::vector<double> constants;
  std::vector<Parameter> parameters;  // the free ones
  std::vector<Figure> fixed;
  std::vector<Quantity> outputs;
};

class FrameBuilder {
 public:
  // The parameter with the label `freed` is free whatever is asked for it.
  explicit FrameBuilder(std::string freed = {}) : freed_(std::move(freed)) {}

  Slice constants(const std::vector<double>& values);
  template <class ValueAt>
  Slice constants(int count, const ValueAt& value_at) {
    std::vector<double> values(count);
    for (int i = 0; i < count; ++i) values[i] = value_at(i);
    return constants(values);
  }
  int next_parameter() const { return static_cast<int>(starts_.size()); }
  int next_output() const { return static_cast<int>(layout_.outputs.size()); }

  // Returns its place among all the parameters.
  int parameter(const Parameter& parameter, bool free);
  Slice parameters(Parameter pattern, const std::vector<std::string>& indices, bool free);
  void centre(const Slice& vector, bool cost_is_reported);
  int output(const Quantity& quantity);
  Slice outputs(Quantity pattern, const std::vector<std::string>& indices);

  Layout finish(Frame& frame, int data_values);

 private:
  std::string freed_;
  Layout layout_;
  std::vector<double> starts_;
  std::vector<double> places_;
  std::vector<double> centred_;
};

// What a framed model's `draw` takes.
Draws draws_from_model(const std::vector<double>& truth);

}  // namespace gpufish
