#include "host/families/robust/guesses.hpp"

#include <Eigen/Cholesky>

#include <map>
#include <numeric>

namespace gpufish::robust {
namespace {

// Weighted least squares of logits on a predictor's parameters.
struct NormalEquations {
  explicit NormalEquations(const Predictor& own)
      : predictor(own),
        gram(Eigen::MatrixXd::Zero(std::ssize(own.parameters), std::ssize(own.parameters))),
        pull(Eigen::VectorXd::Zero(gram.rows())) {}

  void add(const Cell& at, double weight, double logit = 0.0) {
    const int row = predictor.row(at);
    if (row < 0) return;
    for (const auto& [i, x] : predictor.rows[row].terms) {
      pull[i] += weight * x * logit;
      for (const auto& [j, y] : predictor.rows[row].terms) gram(i, j) += weight * x * y;
    }
  }

  // A search that starts on the plateau before a bound is slow to leave it.
  void set_starts(Predictor& own) {
    constexpr double kFurthestStart = 6.0;
    constexpr double kPullOfOldStart = 1e-3;
    for (Eigen::Index i = 0; i < pull.size(); ++i) {
      gram(i, i) += kPullOfOldStart;
      pull[i] += kPullOfOldStart * own.parameters[i].start;
    }
    const Eigen::VectorXd starts = gram.ldlt().solve(pull);
    for (Eigen::Index i = 0; i < pull.size(); ++i)
      own.parameters[i].start = std::clamp(starts[i], -kFurthestStart, kFurthestStart);
  }

  const Predictor& predictor;
  Eigen::MatrixXd gram;
  Eigen::VectorXd pull;
};

Eigen::MatrixXd information_on(Rate rate, const Data& data, const Form& form) {
  NormalEquations sums(form.rates[rate]);
  for (const Tally& x : data.tallies) {
    const double seen_again = std::reduce(x.fates.begin(), x.fates.end() - 1);
    for (int j = 0; rate == kCapture && j < std::ssize(x.first); ++j) {
      const int trip = data.seasons[x.season].first_trip + j;
      sums.add({x.kind, trip, x.site, x.size, 0}, 0.5 * x.first[j]);
      sums.add({x.kind, trip, x.site, x.size, 1}, x.again[j]);
    }
    if (rate == kCapture || x.season >= form.rates[rate].times) continue;
    for (int other = 0; other < form.rates[rate].others; ++other)
      sums.add({x.kind, x.season, x.site, x.size, other},
               (rate == kSurvival ? 0.2 : 0.05) * seen_again);
  }
  return sums.gram;
}

}  // namespace

void start_from_catches(Predictor& capture, const Data& data) {
  constexpr double kUsualDetection = 0.3;
  Array<double> by_trip(data.trips(), data.site_count());
  Array<double> by_season(data.season_count(), data.site_count());
  for (const Tally& x : data.tallies) {
    by_season(x.season, x.site) += x.caught;
    for (int j = 0; j < std::ssize(x.first); ++j)
      by_trip(data.seasons[x.season].first_trip + j, x.site) += x.first[j] + x.again[j];
  }
  NormalEquations sums(capture);
  for (const Tally& x : data.tallies) {
    for (const int trip : data.trips_at(x.season, x.site)) {
      const double p =
          kUsualDetection * (by_trip(trip, x.site) + 0.5) / (by_season(x.season, x.site) + 0.5);
      for (const int before : {0, 1})
        sums.add({x.kind, trip, x.site, x.size, before}, x.caught * p, std::log(p / (1.0 - p)));
    }
  }
  sums.set_starts(capture);
}

void start_like(Predictor& own, const Predictor& known, const Data& data) {
  NormalEquations sums(own);
  Cell at;
  for (at.time = 0; at.time < own.times; ++at.time) {
    for (at.site = 0; at.site < own.sites; ++at.site) {
      for (at.size = 0; at.size < data.sizes(); ++at.size) {
        for (at.other = 0; at.other < own.others; ++at.other) {
          if (known.row(at) < 0) continue;
          double logit = 0.0;
          for (const auto& [i, x] : known.rows[known.row(at)].terms)
            logit += x * known.parameters[i].start;
          sums.add(at, 1.0, logit);
        }
      }
    }
  }
  sums.set_starts(own);
}

std::vector<double> rough_root(const Problem& problem, const Data& data, const Form& form) {
  const auto n = std::ssize(problem.parameters);
  std::map<std::string, Eigen::Index> places;
  Eigen::MatrixXd hessian = Eigen::MatrixXd::Zero(n, n);
  for (Eigen::Index i = 0; i < n; ++i) {
    places[problem.parameters[i].label()] = i;
    hessian(i, i) = problem.parameters[i].log_count ? 10.0 : 1.0;
  }
  for (const Rate rate : {kSurvival, kCapture, kMove, kAway, kReport}) {
    std::vector<Eigen::Index> own;
    std::vector<Eigen::Index> among_all;
    for (Eigen::Index i = 0; i < std::ssize(form.rates[rate].parameters); ++i) {
      const ParameterFields& each = form.rates[rate].parameters[i];
      if (!each.estimated) continue;
      own.push_back(i);
      among_all.push_back(places.at(each.parameter().label()));
    }
    if (!own.empty())
      hessian(among_all, among_all) += information_on(rate, data, form)(own, own) / form.c_hat;
  }
  const Eigen::MatrixXd root = hessian.llt().matrixU().solve(Eigen::MatrixXd::Identity(n, n));
  return {root.data(), root.data() + root.size()};
}

}  // namespace gpufish::robust
