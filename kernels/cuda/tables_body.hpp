// Makes the tables of simulated populations on the device, where they stay for their fits.
#pragma once

#include <memory>

#include "kernels/cuda/mixture_body.hpp"
#include "kernels/tables.hpp"

namespace gpufish::cuda {

// A block for each population.
struct TablesBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 256;
  resample::TablePlan plan;
  Rows<const std::int32_t> tallies;
  Rows<float> mixtures;  // by population and year
  Rows<double> keys;
  Rows<double> data;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int own = block.index();
    const auto shares = [&](int year) {
      return resample::MixtureState(plan.mixture, mixtures[own * plan.years + year]).share;
    };
    resample::make_tables<1>(BlockTeam<Block>(block), plan, tallies[own], shares, keys[own],
                             data[own]);
  }
};

class TableMaker {
 public:
  // The rows follow one another from the one that it returns.
  template <class Stream>
  DeviceRow make(Stream& stream, const TableStore& store, const Rows<const std::int32_t>& tallies,
                 int populations) {
    const resample::TablePlan plan =
        arrays_.upload(stream, [&](auto&& place) { return store.plan(place); });
    const auto data = std::make_shared<Buffer<double>>();
    TablesBody body{plan,
                    tallies,
                    {},
                    keys_.rows(populations, plan.key_size()),
                    data->rows(populations, plan.data_size)};
    if (plan.has_key()) {
      body.mixtures = mixtures_.fit(
          stream, plan.mixture,
          {tallies.first + plan.first_marks, populations * plan.years, plan.years, tallies.width});
    }
    stream.launch(body, populations, 0);
    return {data, body.data.first};
  }

 private:
  Tables arrays_;
  MixtureFitter mixtures_;
  Buffer<double> keys_;
};

}  // namespace gpufish::cuda
