#include "host/engine/split_batch.hpp"

#include <algorithm>

namespace gpufish {
namespace {

class SplitBatch final : public Batch {
 public:
  SplitBatch(std::unique_ptr<Batch> host, const Kernels& kernels, int sharers)
      : host_(std::move(host)), kernels_(kernels), sharers_(sharers) {}

  int capacity() const override { return host_->capacity(); }
  void set_data(int slot, std::span<const double> data) override { host_->set_data(slot, data); }
  std::vector<double> data(int slot) override { return host_->data(slot); }
  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    host_->draw(slots, replicates);
  }
  void multiply(const SquaredRoot& matrix, std::span<float> rows) override {
    host_->multiply(matrix, rows);
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    if (operation != Operation::kCurvature) return host_->run(operation, slots, inputs, results);
    if (!device_) device_ = kernels_.make_batch({Backend::kCuda, capacity(), sharers_}, {});
    if (device_->capacity() < capacity()) throw DeviceFull("the CUDA device has too little memory");
    for (int slot = 0; slot < capacity(); ++slot) {
      if (std::ranges::count(slots, slot) > 0) device_->set_data(slot, host_->data(slot));
    }
    device_->run(operation, slots, inputs, results);
  }

 private:
  std::unique_ptr<Batch> host_;
  std::unique_ptr<Batch> device_;
  const Kernels& kernels_;
  int sharers_;
};

}  // namespace

std::unique_ptr<Batch> with_wide_work_on_device(std::unique_ptr<Batch> host, const Problem& problem,
                                                const BatchRequest& request) {
  constexpr int kFewestRows = 48;
  if (std::ssize(problem.parameters) - problem.separable < kFewestRows) return host;
  return std::make_unique<SplitBatch>(std::move(host), *problem.kernels, request.sharers);
}

}  // namespace gpufish
