// A population with a fit's rates and numbers, which is sampled on a schedule of trips.
#pragma once

#include "host/families/robust/study.hpp"
#include "models/core/random.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {

class River {
 public:
  struct Sample {
    std::vector<Animal> animals;
    std::vector<int> kinds;  // beside them
    // The true numbers, by season, site, group, and whether they are adults and are present.
    std::map<std::array<int, 5>, double> fish;

    double truth(const Subtotal& wanted) const;
  };

  // `point` is the fit, as the equations take it. By trip and site of the schedule, `copies` is the
  // fit's trip whose chances of capture it has.
  River(std::shared_ptr<const Data> data, const Form& form, std::span<const double> point,
        Schedule schedule, const Array<int>& copies, std::optional<double> adult_length);

  Sample sample(const StreamKey& key) const;
  // How many fish it holds in its fullest season.
  double most_fish() const;

 private:
  // Of fish of one kind and length class, at one site in one season.
  struct State {
    double fish = 0.0;
    double present = 1.0;
    std::vector<std::array<double, 2>> capture;  // by trip, for a first capture and a later one
    double survival = 0.0;
    double report = 0.0;
    std::vector<double> moves;
    std::array<double, 2> away{};
  };
  struct Fish {
    int kind = 0;
    int site = 0;
    int size = 0;
    bool is_away = false;
    int animal = -1;  // its place in the sample, once it has a tag
  };

  std::size_t place_of(int kind, int site, int size) const {
    return (static_cast<std::size_t>(kind) * data_->site_count() + site) * data_->sizes() + size;
  }
  Fish fish_at(std::size_t place) const;
  const State& state_of(const Fish& x, int season) const {
    return states_[season][place_of(x.kind, x.site, x.size)];
  }
  void fill_gaps(const Form& form);
  void recruit(int season, std::vector<Fish>& alive, RandomStream& stream) const;
  void seek(int season, Fish& fish, Sample& sample, RandomStream& stream) const;
  // False if it dies.
  bool go_on(int season, Fish& fish, Sample& sample, RandomStream& stream) const;

  std::shared_ptr<const Data> data_;
  Schedule schedule_;
  double adult_length_;
  std::vector<std::vector<State>> states_;  // by season
};

}  // namespace gpufish::robust
