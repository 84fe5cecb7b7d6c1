// The seam between the engine and the back ends.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/dense.hpp"
#include "kernels/fish_store.hpp"
#include "kernels/operation.hpp"
#include "kernels/tables.hpp"

namespace gpufish {

namespace tape {
struct Program;
// One replicate's data, from a simulator's program.
void simulate_on_host(const Program& program, const StreamKey& key, std::vector<double>& scratch,
                      double* data);
}  // namespace tape

// Where replicate data come from: `fish` or `simulator` if either is set, and otherwise the model's
// own `simulate`, started from `truth`. Beside a simulator of random effects, `truth` has the
// parameters.
struct Draws {
  std::uint64_t seed = 0;
  std::shared_ptr<const FishStore> fish;
  std::vector<double> truth;
  std::shared_ptr<const tape::Program> simulator;
};

// Slots of data in a back end's memory, and the operations on them. One thread uses a batch at a
// time. A result depends on its own slot and inputs alone, to the last bit.
class Batch {
 public:
  virtual ~Batch() = default;

  virtual int capacity() const = 0;
  virtual void set_data(int slot, std::span<const double> data) = 0;
  virtual std::vector<double> data(int slot) = 0;
  // Fills slots[i] with replicate replicates[i].
  virtual void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) = 0;
  // Row i of `inputs` is applied to slots[i] and gives row i of `results`. Slots may repeat.
  virtual void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
                   std::span<double> results) = 0;

  // As multiply_each. The matrix must outlive the batch.
  virtual void multiply(const SquaredRoot& matrix, std::span<float> rows) {
    multiply_each(matrix, rows);
  }
};

struct CardPlan;

struct BatchRequest {
  Backend backend = Backend::kReference;
  int capacity = 1;                // a device may grant less
  int sharers = 1;                 // batches that will hold device memory at once
  const CardPlan* plan = nullptr;  // if a card is to hold the searches too (kernels/card.hpp)
};

// One model with its settings, ready to run on any back end. It must outlive its batches.
class Kernels {
 public:
  virtual ~Kernels() = default;

  virtual Sizes sizes() const = 0;
  // Whether kRoughSearch is any quicker than kSearch.
  virtual bool plays_singles() const { return false; }
  virtual std::unique_ptr<Batch> make_batch(const BatchRequest& request,
                                            const Draws& draws) const = 0;
};

// For a model with a hand-written gradient, which gpufit_add_model compiles.
template <class Model>
std::shared_ptr<const Kernels> make_kernels(const Model& model, std::vector<double> constants);

}  // namespace gpufish
