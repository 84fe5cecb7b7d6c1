#include "host/families/integrated/tables.hpp"

#include <algorithm>
#include <numeric>

#include "host/families/integrated/growth.hpp"

namespace gpufish::integrated {
namespace {

// Each class is about 6% longer than the last, which is less than the spread of lengths at an age.
void set_classes(const Histories& histories, double min_length, std::optional<double> adult_length,
                 Data& data) {
  constexpr double kLogWidth = 0.06;
  constexpr double kMostClasses = 30.0;
  const double step = resolution_of(histories);
  const auto edge_below = [&](double length) {
    return step * (std::ceil(length / step - 1e-9) - 0.5);
  };
  const double lowest = edge_below(std::max({min_length, step, 0.95 * histories.fish[0].length}));
  const double highest =
      1.12 * std::max(length_quantile(histories, 0.999), adult_length.value_or(0.0)) + 2.0 * step;
  const double log_width = std::max(kLogWidth, std::log(highest / lowest) / kMostClasses);
  data.edges = {lowest};
  const auto extend_to = [&](double end) {
    const double from = data.edges.back();
    const double count = std::max(1.0, std::round(std::log(end / from) / log_width));
    for (int i = 1; i <= count; ++i) {
      const double edge = edge_below(from * std::pow(end / from, i / count));
      if (edge > data.edges.back()) data.edges.push_back(edge);
    }
  };
  if (adult_length) {
    if (edge_below(*adult_length) > lowest) extend_to(edge_below(*adult_length));
    data.first_adult_class = static_cast<int>(data.edges.size()) - 1;
  }
  extend_to(highest);
  data.lengths.resize(data.edges.size() - 1);
}

class Tally {
 public:
  Tally(Data& data, int years, bool tells_recaptures)
      : data_(data),
        tells_recaptures_(tells_recaptures),
        removed_(years),
        length_sums_(data.sizes()) {
    data.marks = data.caught = Array<double>(years, data.sizes());
    data.retagged.resize(years);
  }

  // The next capture of a fish, whose first has no `earlier` release.
  void add_catch(int year, double length, Release* earlier, bool retagged) {
    const int size = class_of(data_, length);
    ++data_.caught(year, size);
    length_sums_[size] += std::clamp(length, data_.edges[size], data_.edges[size + 1]);
    if (retagged && data_.sees_lost_tags) {
      ++data_.retagged[year];
    } else if (earlier != nullptr) {
      ++earlier->next_seen[year - earlier->year - 1];
    } else {
      ++data_.marks(year, size);
    }
  }
  void remove(int year) { ++removed_[year]; }
  Release* release(int year, double length, bool recaptured) {
    const Release row{year, class_of(data_, length), recaptured && tells_recaptures_};
    Release& found = rows_.try_emplace({row.year, row.size, row.recaptured}, row).first->second;
    found.next_seen.resize(data_.years() - 1 - year);
    ++found.released;
    return &found;
  }

  void finish() {
    for (const auto& [key, row] : rows_) {
      if (!row.next_seen.empty()) data_.releases.push_back(row);
    }
    for (int y = 0; y < data_.years(); ++y)
      data_.share_released.push_back(1.0 - removed_[y] / std::max(1.0, data_.catch_in(y)));
    for (int size = 0; size < data_.sizes(); ++size) {
      double fish = 1.0;  // at the middle
      for (const double count : data_.caught.column(size)) fish += count;
      data_.lengths[size] = (length_sums_[size] + data_.middle(size)) / fish;
    }
  }

 private:
  Data& data_;
  bool tells_recaptures_;
  std::vector<double> removed_;
  std::vector<double> length_sums_;
  std::map<std::tuple<int, int, bool>, Release> rows_;
};

// The cost of a fit grows with it, and the longest lags say little.
int longest_lag_of(const Data& data) {
  constexpr double kShareLeftOut = 0.02;
  constexpr int kShortest = 8;
  std::vector<double> seen(data.years());
  for (const Release& row : data.releases) {
    for (std::size_t j = 0; j < row.next_seen.size(); ++j) seen[j + 1] += row.next_seen[j];
  }
  double spare = kShareLeftOut * std::accumulate(seen.begin(), seen.end(), 0.0);
  int lag = data.years() - 1;
  for (; lag > kShortest && seen[lag] <= spare; --lag) spare -= seen[lag];
  return lag;
}

}  // namespace

Data tables_of(const Histories& histories, double min_length, const Settings& settings,
               const std::string& file) {
  const FabensCurve curve = rough_growth(histories, file);
  int first = histories.years;
  int last = 0;
  for (const TaggedFish& fish : histories.fish) {
    first = std::min(first, fish.year);
    last = std::max(last, histories.last_seen(fish));
  }
  Data data{.first_year = histories.first_year + first};
  data.sees_lost_tags = settings.form.tag_loss.is_on() && histories.retaggings() > 0;
  if (settings.adult_length && *settings.adult_length > histories.fish.back().length) {
    refuse_at(file, 0,
              "no fish was marked at the --adult-length of {} mm or more; the longest was {} mm",
              *settings.adult_length, histories.fish.back().length);
  }
  set_classes(histories, min_length, settings.adult_length, data);

  Tally tally(data, last - first + 1, settings.form.catchability_varies);
  for (const TaggedFish& fish : histories.fish) {
    int year = fish.year - first;
    Sighting now{static_cast<float>(fish.length), 0.0F, fish.retagged};
    Release* earlier = nullptr;
    for (std::size_t i = 0;; ++i) {
      // A tag cannot be lost before any has been put on.
      tally.add_catch(year, now.length, earlier, now.retagged && year > 0);
      const bool is_last = i == histories.later(fish).size();
      if (is_last && fish.removed) {
        tally.remove(year);
        break;
      }
      earlier = tally.release(year, now.length, i > 0);
      if (is_last) break;
      year = histories.later(fish)[i] - first;
      Sighting next = histories.sightings(fish)[i];
      if (std::isnan(next.length))
        next.length =
            now.length + static_cast<float>(curve.growth(now.length, next.liberty - now.liberty));
      now = next;
    }
  }
  tally.finish();
  data.longest_lag = longest_lag_of(data);
  data.pilot = {.linf = curve.linf, .growth_k = curve.k};
  return data;
}

int class_of(const Data& data, double length) {
  const auto above = std::ranges::upper_bound(data.edges, length) - data.edges.begin();
  return std::clamp(static_cast<int>(above) - 1, 0, data.sizes() - 1);
}

double resolution_of(const Histories& histories) {
  for (const double step : {10.0, 5.0, 1.0}) {
    const auto whole = std::ranges::count_if(histories.fish, [&](const TaggedFish& fish) {
      return std::abs(std::remainder(fish.length, step)) < 1e-6;
    });
    if (10 * whole >= 9 * std::ssize(histories.fish)) return step;
  }
  return 0.1;
}

double length_quantile(const Histories& histories, double probability) {
  return histories.fish[std::lround(probability * static_cast<double>(histories.fish.size() - 1))]
      .length;
}

}  // namespace gpufish::integrated
