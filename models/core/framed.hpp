// What the models with an ADMB-style parameter list share: some parameters are fixed, and some
// vectors are centred. Their equations see every parameter, already centred, and know of neither.
#pragma once

#include "models/core/functions.hpp"
#include "models/core/team.hpp"
#include "models/resample/cells.hpp"

namespace gpufish {

// Consecutive constants, parameters, data or outputs.
struct Slice {
  int first = 0;
  int count = 0;

  GPUFISH_HD int operator[](int i) const { return first + i; }
};

// host/families/frame_builder.hpp fills it in.
struct Frame {
  const double* constants = nullptr;
  bool for_search = false;
  int constants_size = 0;
  int free_parameters = 0;
  int outputs = 0;
  int data_values = 0;
  Slice starts;   // of every parameter
  Slice places;   // of every parameter among the free ones, or -1
  Slice centred;  // first parameter, count, and whether the reported objective has its cost

  GPUFISH_HD int constant_count() const { return constants_size; }
  GPUFISH_HD int parameter_count() const { return free_parameters; }
  GPUFISH_HD int output_count() const { return outputs; }
  GPUFISH_HD int data_size() const { return data_values; }

  GPUFISH_HD double at(const Slice& slice, int i) const { return constants[slice[i]]; }
  GPUFISH_HD int whole(const Slice& slice, int i) const { return static_cast<int>(at(slice, i)); }
  GPUFISH_HD bool is_free(int parameter) const { return whole(places, parameter) >= 0; }
};

// In place of an Arena, to learn how much a workspace takes.
struct ArenaSize {
  int used = 0;

  GPUFISH_HD double* take(int count) {
    used += count;
    return nullptr;
  }
};

// `Equations` is a Frame with the templates `Work`, `evaluate`, `derive` and `draw`.
template <class Equations>
struct Framed : Equations {
  // As in ADMB, it pins the mean of the raw vector, which nothing else sees.
  static constexpr double kCentringWeight = 1e4;

  GPUFISH_HD int scratch_size() const {
    ArenaSize arena;
    const typename Equations::template Work<double> work(*this, arena);
    return 2 * this->starts.count + this->centred.count / 3 + arena.used;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD Real objective(const Team& team, const Real* parameters, const Value* data,
                            Real* scratch, Real* gradient) const {
    Arena<Real> arena(scratch);
    Real* all = arena.take(this->starts.count);
    Real* means = arena.take(this->centred.count / 3);
    Real* slopes = arena.take(this->starts.count);
    expand(team, parameters, all, means);
    team.for_each(this->starts.count, [&](int i) { slopes[i] = Real(0.0); });
    const typename Equations::template Work<Real> work(*this, arena);
    Real total = this->evaluate(team, all, data, work, slopes).total();

    for (int g = 0; g < this->centred.count / 3; ++g) {
      const Slice run = group(g);
      const double weight = this->for_search || is_reported(g) ? kCentringWeight : 0.0;
      total += weight * square(means[g]);
      const Real shift = (2.0 * weight) * means[g] -
                         team.template sum<Real>(run.count, [&](int i) { return slopes[run[i]]; });
      team.for_each(run.count, [&](int i) { slopes[run[i]] += shift * (1.0 / run.count); });
    }
    team.for_each(this->starts.count, [&](int i) {
      if (this->is_free(i)) gradient[this->whole(this->places, i)] = slopes[i];
    });
    return total;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void report(const Team& team, const Real* parameters, const Value* data, Real* scratch,
                         Real* results) const {
    Arena<Real> arena(scratch);
    Real* all = arena.take(this->starts.count);
    expand(team, parameters, all, arena.take(this->centred.count / 3));
    this->derive(team, all, data, typename Equations::template Work<Real>(*this, arena), results);
  }

  template <class Team>
  GPUFISH_HD void simulate(const Team& team, const double* truth, const StreamKey& key,
                           double* data) const {
    if (truth[0] == static_cast<double>(Drawing::kBootstrap)) {
      resample::bootstrap_cells(team, this->data_size(), truth + 1, key, data);
    } else {
      this->draw(team, truth + 1, key, data);
    }
  }

  // Gives every parameter, and the mean that each centred vector had.
  template <class Team, class Real>
  GPUFISH_HD void expand(const Team& team, const Real* parameters, Real* all, Real* means) const {
    team.for_each(this->starts.count, [&](int i) {
      all[i] = this->is_free(i) ? parameters[this->whole(this->places, i)]
                                : Real(this->at(this->starts, i));
    });
    for (int g = 0; g < this->centred.count / 3; ++g) {
      const Slice run = group(g);
      const Real mean = team.template sum<Real>(run.count, [&](int i) { return all[run[i]]; }) *
                        (1.0 / run.count);
      team.for_each(run.count, [&](int i) {
        all[run[i]] -= mean;
        if (i == 0) means[g] = mean;
      });
    }
  }

  GPUFISH_HD Slice group(int g) const {
    return {this->whole(this->centred, 3 * g), this->whole(this->centred, 3 * g + 1)};
  }
  GPUFISH_HD bool is_reported(int g) const { return this->whole(this->centred, 3 * g + 2) != 0; }
};

// The named parts of an objective.
template <class Real, int kCount>
struct Parts {
  Real part[kCount] = {};

  GPUFISH_HD Real& operator[](int i) { return part[i]; }
  GPUFISH_HD Real total() const {
    Real sum = part[0];
    for (int i = 1; i < kCount; ++i) sum += part[i];
    return sum;
  }
};

}  // namespace gpufish
