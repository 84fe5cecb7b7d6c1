// A batch of a model with random effects. It remembers where each fit's inner search should start,
// and hands the work to a back end.
#pragma once

#include <optional>

#include "kernels/batch.hpp"

namespace gpufish::laplace {

// Effects are in the order in which the model declared them. An inner search starts from the
// effects at the end of its slot's data, unless a fit has begun there.
class EffectsBatch final : public Batch {
 public:
  EffectsBatch(std::unique_ptr<Batch> rows, const Sizes& sizes, std::span<const int> positions,
               std::span<const double> scales, std::vector<double> truth);

  int capacity() const override { return rows_->capacity(); }
  void set_data(int slot, std::span<const double> data) override;
  std::vector<double> data(int slot) override { return rows_->data(slot); }
  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override;
  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override;
  void multiply(const SquaredRoot& matrix, std::span<float> rows) override {
    rows_->multiply(matrix, rows);
  }

  // From now on the slot's inner searches start from its own best point so far, and the first from
  // these effects, if there are any.
  void begin_fit(int slot, std::span<const double> effects);

  // One way, curvatures take half the work, and are good to about four digits and not six.
  void take_differences_one_way(bool is_one_way) { is_one_way_ = is_one_way; }
  bool takes_differences_one_way() const { return is_one_way_; }

  // The parameters that its replicates are drawn at. Empty if it draws none.
  const std::vector<double>& truth() const { return truth_; }
  // kSearch or kReport, with no inner search: the effects are those that the data were drawn with.
  std::vector<double> at_drawn_effects(Operation operation, std::span<const int> slots,
                                       std::span<const double> points);
  // The outputs' variances that come from the effects' own uncertainty.
  std::vector<double> own_variances(std::span<const int> slots, std::span<const double> points);
  // Outputs, with the effects drawn about their optimum. Each row has a normal draw for each.
  std::vector<double> perturbed_outputs(std::span<const int> slots, std::span<const double> points,
                                        std::span<const double> normals);
  // If the inner search fails there: the effect in its way, or -1 if it could not start.
  std::optional<int> obstacle(int slot, std::span<const double> point);

 private:
  struct Best {
    bool is_kept = false;
    double objective = kInfinity;
    double obstacle = 0.0;  // of the last search
    std::vector<double> effects;
  };

  struct Extras {
    // By row: normal draws for kPerturbed, and otherwise where a warm search starts.
    std::span<const double> given;
    bool learns = false;
    // Gets each row's effects, reflected about its slot's best.
    std::vector<double>* mirrored = nullptr;
  };

  std::vector<double> launch(Operation operation, std::span<const int> slots,
                             std::span<const double> inputs, int task, const Extras& extras);
  void add_row(const Best& best, int task, std::span<const double> given);
  std::vector<double> slopes_at_centres(std::span<const int> slots, std::span<const double> inputs);
  std::vector<double> curvatures(std::span<const int> slots, std::span<const double> inputs);

  std::unique_ptr<Batch> rows_;
  Sizes sizes_;
  std::span<const int> positions_;
  std::span<const double> scales_;
  std::vector<double> truth_;
  std::vector<Best> best_;  // by slot, in the factor's order
  bool is_one_way_ = false;
  std::vector<double> inputs_;
  std::vector<double> results_;
};

}  // namespace gpufish::laplace
