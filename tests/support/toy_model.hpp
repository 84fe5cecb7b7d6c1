// Makes a problem of any differentiable function, which also shows that studies know nothing of
// ASMR.
#pragma once

#include "host/engine/problem.hpp"
#include "kernels/reference/batch.hpp"

namespace gpufish::test {

// `Function` has operator()(parameters, gradient), a template over the number type. The one output
// is the sum of the parameters.
template <class Function>
struct ToyModel {
  Function function;
  int size;
  bool for_search = false;

  int parameter_count() const { return size; }
  static int output_count() { return 1; }
  static int data_size() { return 0; }
  static int scratch_size() { return 0; }

  template <class Real>
  Real objective(SerialTeam /*team*/, const Real* parameters, const double* /*data*/,
                 Real* /*scratch*/, Real* gradient) const {
    return function(parameters, gradient);
  }
  template <class Real>
  void report(SerialTeam team, const Real* parameters, const double* /*data*/, Real* /*scratch*/,
              Real* outputs) const {
    outputs[0] = team.sum<Real>(size, [&](int i) { return parameters[i]; });
  }
  static void simulate(SerialTeam /*team*/, const double* /*truth*/, StreamKey /*key*/,
                       double* /*data*/) {}
};

template <class Function>
Problem toy_problem(const Function& function, const std::vector<Parameter>& parameters) {
  using Model = ToyModel<Function>;
  class ToyKernels final : public Kernels {
   public:
    explicit ToyKernels(const Model& model) : model_(model) {}
    Sizes sizes() const override { return sizes_of(model_); }
    std::unique_ptr<Batch> make_batch(const BatchRequest& request,
                                      const Draws& draws) const override {
      return std::make_unique<reference::ReferenceBatch<Model>>(model_, request.capacity, draws);
    }

   private:
    Model model_;
  };
  return {
      .kernels = std::make_shared<ToyKernels>(Model{function, static_cast<int>(parameters.size())}),
      .parameters = parameters,
      .outputs = {{"sum", "", false}}};
}

inline Parameter toy_parameter(double start, double lowest = -kInfinity,
                               double highest = kInfinity) {
  return {{"x", "", false, lowest, highest}, start};
}

}  // namespace gpufish::test
