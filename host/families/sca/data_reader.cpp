#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "host/families/sca/data.hpp"
#include "host/families/sca/layout.hpp"
#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::sca {
namespace {

class DataReader {
 public:
  DataReader(const TextFile& file, bool as_published)
      : file_(file), in_(file), as_published_(as_published) {}

  Data read(std::vector<std::string>& warnings) {
    read_dimensions();
    const std::span<Fleet> fisheries = add_fleets("fisheries", 1);
    data_.fisheries = data_.fleet_count();
    read_catches(fisheries);
    read_ages_and_weights(fisheries);
    const std::span<Fleet> indices = add_fleets("indices", 0);
    read_indices(indices, warnings);
    read_ages_and_weights(indices);
    if (in_.remaining() == 1 + data_.ages * data_.ages) {
      refuse_at(in_.file(), in_.next_line(),
                "only the spawning month and the ageing errors are left where the population's "
                "weights should begin, as in {}",
                kJointModel);
    }
    data_.weights = in_.row("the population's weights", data_.ages, 0.0);
    data_.maturity = in_.row("the shares mature", data_.ages, 0.0, 1.0);
    if (std::inner_product(data_.weights.begin(), data_.weights.end(), data_.maturity.begin(),
                           0.0) == 0.0)
      in_.refuse("no age has both weight and maturity, so nothing spawns");
    data_.spawning_month = in_.row("the values of the spawning month", 1, 1.0, kLatestMonth)[0];
    check_month("the spawning month", data_.spawning_month, warnings);
    std::vector<int> lines;
    for (int a = 0; a < data_.ages; ++a) {
      std::ranges::copy(
          in_.row(fmt::format("the ageing errors of row {}", a + 1), data_.ages, 0.0, 1.0),
          std::back_inserter(data_.ageing));
      lines.push_back(in_.line());
    }
    check_rest(warnings);
    doubt_ageing_errors(lines);
    warn_of_uneven_bins(warnings);
    return std::move(data_);
  }

 private:
  static std::string of(const Fleet& fleet, std::string_view what) {
    return fmt::format("{}'s {}", printable(fleet.name), what);
  }

  // Month 1 is the start of the year, and so 13 is its end.
  void check_month(const std::string& what, double month,
                   std::vector<std::string>& warnings) const {
    if (month < 13.0) return;
    if (month > 13.0 && !as_published_)
      in_.refuse("{}: {} is not between 1 and 13; --as-published takes it, as AMAK does", what,
                 month);
    warnings.push_back(fmt::format(
        "{}: {} is {}, which is taken as {}. Check that it is a month",
        place_name(in_.file(), in_.line()), what, month,
        month > 13.0 ? "a time after the end of the year" : "the very end of the year"));
  }

  // For a row of them that has just been read.
  void doubt_errors(const Fleet& fleet, std::string_view what) const {
    constexpr double kSmallestIndexCv = 0.005;
    constexpr double kLargestCv = 2.0;
    if (fleet.observations.empty()) return;
    std::vector<double> cvs;
    for (const Observation& each : fleet.observations) cvs.push_back(each.cv);
    const double cv = quantile_of(cvs, 0.5);
    const bool is_index = &fleet >= data_.fleets.data() + data_.fisheries;
    const bool is_small = is_index && cv < kSmallestIndexCv;
    if (!is_small && cv < kLargestCv) return;
    const std::string_view likeness =
        is_small
            ? "CVs, where the file takes errors in the index's own units"
            : (is_index ? "CVs or percentages, where the file takes errors in the index's own units"
                        : "percentages, where 5% is written 0.05");
    file_.reading->raise(
        fmt::format("{}: {} are about {:.2g}% of its values, so they look like {}",
                    place_name(in_.file(), in_.line()), of(fleet, what), 100.0 * cv, likeness),
        is_small ? "The fit follows that series too closely, and intervals are too narrow"
                 : "The fit all but ignores that series");
  }

  void doubt_ageing_errors(std::span<const int> lines) const {
    const auto odd = odd_ageing_row(data_.ages, 1);
    if (!odd || !odd_ageing_row(1, data_.ages)) return;
    file_.reading->raise(
        fmt::format("{}: row {} of the ageing-error matrix adds up to {:.3g}, and not to 1",
                    place_name(in_.file(), lines[odd->first]), odd->first + 1, odd->second),
        "The fitted ages, and so every estimate, are distorted");
  }

  // The first that is no set of shares, with its sum. The steps say whether rows or columns are
  // meant.
  std::optional<std::pair<int, double>> odd_ageing_row(int across, int along) const {
    for (int i = 0; i < data_.ages; ++i) {
      double sum = 0.0;
      for (int j = 0; j < data_.ages; ++j) sum += data_.ageing[i * across + j * along];
      if (std::abs(sum - 1.0) > 0.02) return std::pair{i, sum};
    }
    return {};
  }

  void read_dimensions() {
    const std::vector<int> years = in_.integers("the first and last year", 2, 0, 9999);
    data_.first_year = years[0];
    data_.last_year = years[1];
    if (data_.years() < 2 || data_.years() > limits::kYears)
      in_.refuse("{} to {} must be 2 to {} years", years[0], years[1], limits::kYears);
    const std::vector<int> ages = in_.integers("the first and last age", 2, 0, limits::kOldestAge);
    data_.first_age = ages[0];
    data_.ages = ages[1] - ages[0] + 1;
    if (data_.ages < 4) in_.refuse("ages {} to {} are fewer than four", ages[0], ages[1]);
    const int bins = in_.integer("the number of length bins", -999, limits::kClasses);
    if (!in_.done() && !parse_number(in_.peek())) {
      in_.refuse(
          "names follow what should be the number of length bins, as in an older AMAK that has no "
          "length fields. Add a 0 before the number of fisheries, and after the counts of age "
          "compositions a 0 for each fishery, and likewise for each index");
    }
    data_.length_bins = in_.row("the length bins", bins);
    bins_line_ = in_.line();
  }

  // They matter only if there are lengths.
  void check_bins() const {
    const std::vector<double>& bins = data_.length_bins;
    if (bins.size() < 2) {
      in_.refuse("length compositions need at least 2 length bins, but line {} has {}", bins_line_,
                 bins.size());
    }
    const auto fall = std::ranges::adjacent_find(bins, std::greater_equal{});
    if (fall != bins.end()) {
      refuse_at(in_.file(), bins_line_, "the length bins must rise, but {} follows {}", fall[1],
                fall[0]);
    }
  }

  void warn_of_uneven_bins(std::vector<std::string>& warnings) const {
    if (!data_.has_lengths()) return;
    const std::vector<double>& bins = data_.length_bins;
    const double width = bins[1] - bins[0];
    const auto odd = std::ranges::adjacent_find(
        bins, [&](double x, double next) { return std::abs(next - x - width) > 0.01 * width; });
    if (odd == bins.end()) return;
    warnings.push_back(
        fmt::format("{}: the length bins are unevenly spaced ({} to {}). As in AMAK, every bin is "
                    "taken to be {:g} wide, so the model expects too few fish in wider ones",
                    place_name(in_.file(), bins_line_), odd[0], odd[1], width));
  }

  std::span<Fleet> add_fleets(const std::string& kind, int fewest) {
    const int count = in_.integer("the number of " + kind, fewest, limits::kFleets);
    std::string_view names = in_.word("the names of the " + kind);
    if (parse_number(names))
      in_.refuse("the number {} stands where the names of the {} should", names, kind);
    for (int i = 0; i < count; ++i) {
      const std::string_view name = names.substr(0, names.find('%'));
      names.remove_prefix(std::min(names.size(), name.size() + 1));
      data_.fleets.push_back(
          {name.empty() ? fmt::format("{}_{}", kind, i + 1) : std::string(name)});
    }
    return std::span(data_.fleets).last(count);
  }

  void read_catches(std::span<Fleet> fisheries) {
    double total = 0.0;
    for (Fleet& fleet : fisheries) {
      for (const double value : in_.row(of(fleet, "catches"), data_.years(), 0.0)) {
        fleet.observations.push_back(
            {data_.first_year + static_cast<int>(fleet.observations.size()), value});
        total += value;
      }
    }
    if (total == 0.0) in_.refuse("every catch is zero");
    for (Fleet& fleet : fisheries) {
      auto observation = fleet.observations.begin();
      for (const double cv : in_.positives(of(fleet, "catch CVs"), data_.years()))
        observation++->cv = cv;
      doubt_errors(fleet, "catch CVs");
    }
  }

  std::vector<int> read_counts(const std::string& what, std::span<Fleet> fleets) {
    return in_.integers("the counts of " + what, static_cast<int>(fleets.size()), -999,
                        data_.years());
  }

  void read_indices(std::span<Fleet> indices, std::vector<std::string>& warnings) {
    const std::vector<int> counts = read_counts("index values", indices);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      for (const int year :
           in_.rising(of(indices[i], "years"), counts[i], data_.first_year, data_.last_year))
        indices[i].observations.push_back({year});
    }
    const auto months =
        in_.row("the indices' months", static_cast<int>(indices.size()), 1.0, kLatestMonth);
    for (std::size_t i = 0; i < indices.size(); ++i)
      check_month(of(indices[i], "month"), months[i], warnings);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      indices[i].month = months[i];
      auto observation = indices[i].observations.begin();
      for (const double value : in_.positives(of(indices[i], "values"), counts[i]))
        observation++->value = value;
    }
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const std::vector<double> errors =
          in_.positives(of(indices[i], "standard errors"), counts[i]);
      for (std::size_t j = 0; j < errors.size(); ++j)
        indices[i].observations[j].cv = errors[j] / indices[i].observations[j].value;
      doubt_errors(indices[i], "standard errors");
    }
  }

  void read_ages_and_weights(std::span<Fleet> fleets) {
    struct Kind {
      std::string name;
      std::vector<Composition> Fleet::*list;
      int classes;
      std::vector<int> counts;
    };
    const std::array kinds{
        Kind{"age", &Fleet::compositions, data_.ages, read_counts("age compositions", fleets)},
        Kind{"length", &Fleet::lengths, data_.bins(), read_counts("length compositions", fleets)}};
    if (std::ranges::any_of(kinds[1].counts, [](int count) { return count > 0; })) check_bins();
    for (const Kind& kind : kinds) {
      for (std::size_t i = 0; i < fleets.size(); ++i) {
        for (const int year : in_.rising(of(fleets[i], "years of " + kind.name + " compositions"),
                                         kind.counts[i], data_.first_year, data_.last_year))
          (fleets[i].*kind.list).push_back({year});
      }
    }
    for (const Kind& kind : kinds) {
      for (std::size_t i = 0; i < fleets.size(); ++i) {
        auto composition = (fleets[i].*kind.list).begin();
        for (const double n : in_.row(of(fleets[i], "sample sizes of " + kind.name + "s"),
                                      kind.counts[i], 0.0, limits::kSampleSize))
          composition++->sample_size = n;
      }
    }
    for (const Kind& kind : kinds) {
      for (Fleet& fleet : fleets) {
        for (Composition& each : fleet.*kind.list)
          each.shares = in_.composition(of(fleet, fmt::format("{}s in {}", kind.name, each.year)),
                                        kind.classes);
      }
    }
    for (Fleet& fleet : fleets) {
      for (int year = data_.first_year; year <= data_.last_year; ++year) {
        std::ranges::copy(in_.row(of(fleet, fmt::format("weights in {}", year)), data_.ages, 0.0),
                          std::back_inserter(fleet.weights));
      }
    }
  }

  // The format has no end mark and allows anything after its last field. An extra value shows
  // there all the same: reading ends within a line, or the ageing errors are no longer shares.
  void check_rest(std::vector<std::string>& warnings) const {
    if (in_.done() || !parse_number(in_.peek())) return;
    if (in_.next_line() == in_.line() ||
        (odd_ageing_row(data_.ages, 1) && odd_ageing_row(1, data_.ages))) {
      in_.refuse_row(in_.next_line(),
                     fmt::format("{} is left over after the ageing errors", in_.peek()));
    }
    warnings.push_back(place_name(in_.file(), in_.next_line()) +
                       ": the numbers after the ageing errors are not read");
  }

  static constexpr double kLatestMonth = 100.0;

  const TextFile& file_;
  TokenReader in_;
  bool as_published_;
  Data data_;
  int bins_line_ = 0;
};

}  // namespace

Data read_data(const TextFile& file, std::vector<std::string>& warnings, bool as_published) {
  return DataReader(file, as_published).read(warnings);
}

}  // namespace gpufish::sca
