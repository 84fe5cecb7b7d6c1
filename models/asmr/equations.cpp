#include "models/asmr/equations.hpp"

#include "models/asmr/removals.hpp"

namespace gpufish::asmr {
namespace {

class Dynamics {
 public:
  Dynamics(Model& model, const Structure& shape, Stock& stock)
      : model_(model),
        shape_(shape),
        stock_(stock),
        par_(stock.par),
        last_(shape.years - 1),
        negative_binomial_(0.0, par_.dispersion) {
    for (int a = 0; a < shape.ages; ++a) {
      stock.survivorship.push_back(exp(-par_.mortality * shape.hazard_to[a]));
      stock.inverse_survivorship.push_back(1.0 / stock.survivorship[a]);
    }
    exposure_ = Array<>(shape.epochs(), shape.ages);
    for (int e = 0; e < shape.epochs(); ++e) {
      for (int a = 0; a < shape.ages; ++a) {
        const Real vulnerability =
            logistic((shape.first_age + a - par_.age50[e]) / par_.age50_scale[e]);
        exposure_(e, a) = vulnerability * stock.survivorship[a];
      }
    }
    stock.unmarked = stock.marked = stock.present = stock.chance = Array<>(shape.years, shape.ages);
    stock.expected.resize(stock.counts.size());
    cohort_catch_.resize(shape.cohorts());
    for (int t = 0; t < shape.years; ++t) {
      for (int a = 0; a < shape.ages; ++a) cohort_catch_[shape.cohort(t, a)] += caught(t, a);
    }
  }

  void count_fish() {
    const Vector terminal = terminal_fish();
    for (int c = 0; c < shape_.cohorts(); ++c) {
      // A cohort that passes the last age has no fish but those that are marked.
      const Real at_end = c < shape_.ages ? terminal[c] : 0.0;
      Real to_be_marked;
      for (int a = shape_.oldest(c); a >= shape_.youngest(c); --a) {
        const int t = shape_.year_at(c, a);
        if (t < last_) to_be_marked += in_recruits(shape_.marks(t, a), a);
        stock_.unmarked(t, a) = at_end + to_be_marked;
      }
      const Real size = stock_.unmarked(shape_.year_at(c, shape_.youngest(c)), shape_.youngest(c));
      MarkedFish fish;
      for (int a = shape_.youngest(c); a <= shape_.oldest(c); ++a) {
        const int t = shape_.year_at(c, a);
        const Real lost = fish.lost();
        stock_.marked(t, a) = fish.marked - lost;
        stock_.present(t, a) = size - lost;
        fish.marked += in_recruits(shape_.marks(t, a), a);
        if (shape_.has_removals) fish.removed += in_recruits(shape_.removals(t, a), a);
      }
    }
  }

  // ASMR-1 and -2: p = v sum(m + r) / sum(v N).
  void share_capture() {
    for (int t = 0; t < shape_.years; ++t) {
      const std::span<const Real> exposure = exposure_.row(shape_.epoch_of[t]);
      year_catch_.push_back(sum(tabulated(shape_.ages, [&](int a) { return caught(t, a); })));
      const Real full = year_catch_[t] / positive_or_one(dot(exposure, stock_.present.row(t)));
      for (int a = 0; a < shape_.ages; ++a) stock_.chance(t, a) = exposure[a] * full;
      stock_.full_capture.push_back(full);
    }
  }

  // ASMR-3: p = (m + r) / N.
  void own_capture() {
    for (int c = 0; c < shape_.cohorts(); ++c) {
      Real inverse;
      for (int a = shape_.youngest(c); a <= shape_.oldest(c); ++a) {
        const int t = shape_.year_at(c, a);
        if (a == shape_.youngest(c) || shape_.has_removals)
          inverse = 1.0 / positive_or_one(stock_.present(t, a));
        stock_.chance(t, a) = caught(t, a) * inverse;
      }
    }
  }

  // Marks are expected to be U p, and recaptures K p.
  void add_likelihood() {
    for (int t = 0; t < shape_.years; ++t) {
      for (int a = 0; a < shape_.ages; ++a) {
        compare(shape_.marks(t, a), stock_.unmarked(t, a), t, a);
        if (shape_.by_cohort) {
          follow_tag_cohort(t, a);
        } else {
          compare(shape_.recaptures(t, a), stock_.marked(t, a), t, a);
        }
      }
    }
    if (!collapses()) return;
    model_.loss() += sum(cohort_catch_) -
                     (shape_.has_vulnerability() ? n_log_shared_chance() : n_log_own_chance());
    for (int c = 0; c < shape_.cohorts(); ++c) model_.loss() -= m_log_unmarked(c);
  }

  // The expected counts add up to the catch n, so the Poisson loss is the sum over cells of
  //   n - n ln p - m ln U - r ln K.
  // Much of that is data, and so no work for a search, and many cells share their logarithms.
  bool collapses() const { return !shape_.negative_binomial && !shape_.has_removals; }

 private:
  Real in_recruits(int count, int a) const {
    return stock_.counts[count] * stock_.inverse_survivorship[a];
  }
  Real caught(int t, int a) const {
    return stock_.counts[shape_.marks(t, a)] + stock_.counts[shape_.recaptures(t, a)];
  }

  // U in the last year, by age.
  Vector terminal_fish() const {
    if (shape_.variant == Variant::kAsmr1) {
      return tabulated(shape_.ages, [&](int a) {
        const Real& marks = stock_.counts[shape_.marks(last_, a)];
        const Real chance = par_.terminal_capture * exposure_(shape_.epoch_of[last_], a);
        return marks / select(marks > 0.0, chance, 1.0);
      });
    }
    Vector fish;
    for (int a = 0; a <= shape_.last_terminal; ++a) {
      fish.push_back(exp(par_.log_terminal[a]) * stock_.inverse_survivorship[a]);
      // ASMR-3's likelihood is flat for fish that were never caught, so none is counted.
      const int cohorts = a < shape_.last_terminal ? 1 : shape_.ages - a;
      if (shape_.variant == Variant::kAsmr3 && a > 0)
        fish[a] = select(sum(Reals(cohort_catch_).subspan(a, cohorts)) > 0.0, fish[a], 0.0);
    }
    // Above the terminal age U[T,a] = U[T,a-1] s[a-1], which in recruits is one number.
    fish.resize(shape_.ages, Real(fish.back()));
    return fish;
  }

  void follow_tag_cohort(int tagged, int age) {
    MarkedFish fish{in_recruits(shape_.marks(tagged, age), age)};
    for (int t = tagged + 1, a = age + 1; t < shape_.years && a < shape_.ages; ++t, ++a) {
      if (shape_.has_removals)
        fish.removed += in_recruits(shape_.removals(tagged, t - 1, a - 1), a - 1);
      compare(shape_.recaptures(tagged, t, a), fish.at_large(), t, a);
    }
  }

  // One count, of fish from this pool.
  void compare(int place, const Real& pool, int t, int a) {
    const Real& count = stock_.counts[place];
    if (!collapses() || !model_.is_recording()) stock_.expected[place] = pool * stock_.chance(t, a);
    if (collapses()) {
      if (place != shape_.marks(t, a)) model_.loss() -= x_log_y(count, pool);
    } else if (shape_.negative_binomial) {
      const Real loss = negative_binomial_.with_mean(stock_.expected[place]).loss(count);
      // The original program leaves out the counts of zero.
      model_.loss() += shape_.as_published ? select(count > 0.0, loss, 0.0) : loss;
    } else {
      model_.loss() += Poisson{stock_.expected[place]}.loss(count);
    }
  }

  Real n_log_shared_chance() const {
    Array<> by_epoch(shape_.epochs(), shape_.ages);
    Real total;
    for (int t = 0; t < shape_.years; ++t) {
      for (int a = 0; a < shape_.ages; ++a) by_epoch(shape_.epoch_of[t], a) += caught(t, a);
      total += x_log_y(year_catch_[t], stock_.full_capture[t]);
    }
    for (std::size_t i = 0; i < exposure_.all().size(); ++i)
      total += x_log_y(by_epoch.all()[i], exposure_.all()[i]);
    return total;
  }

  Real n_log_own_chance() const {
    Real total;
    for (int c = 0; c < shape_.cohorts(); ++c) {
      const int first = shape_.youngest(c);
      total -= x_log_y(cohort_catch_[c], stock_.present(shape_.year_at(c, first), first));
      for (int a = first; a <= shape_.oldest(c); ++a) {
        const Real n = caught(shape_.year_at(c, a), a);
        total += x_log_y(n, n);
      }
    }
    return total;
  }

  Real m_log_unmarked(int c) const {
    Real total;
    Vector marks;
    std::vector<double> recruits_each;
    for (int a = shape_.oldest(c); a >= shape_.youngest(c); --a) {
      const int t = shape_.year_at(c, a);
      if (shape_.estimate_mortality || c >= shape_.ages) {
        total += x_log_y(stock_.counts[shape_.marks(t, a)], stock_.unmarked(t, a));
      } else {
        marks.push_back(stock_.counts[shape_.marks(t, a)]);
        recruits_each.push_back(t == last_ ? 0.0 : stock_.inverse_survivorship[a].value());
      }
    }
    // The same sum, as one quick step.
    return marks.empty() ? total : running_log_sum(stock_.unmarked(last_, c), marks, recruits_each);
  }

  Model& model_;
  const Structure& shape_;
  Stock& stock_;
  const Parameters& par_;
  int last_;
  NegativeBinomial negative_binomial_;
  Vector cohort_catch_;
  Vector year_catch_;
  Array<> exposure_;  // v S, by epoch and age
};

}  // namespace

Stock equations(Model& model, const Structure& shape, std::span<const double> counts) {
  Stock stock{declare_parameters(model, shape), model.data(counts.first(shape.data_size()))};
  Dynamics dynamics(model, shape, stock);
  dynamics.count_fish();
  if (shape.has_vulnerability()) {
    dynamics.share_capture();
  } else if (!model.is_recording() || !dynamics.collapses()) {
    dynamics.own_capture();
  }
  dynamics.add_likelihood();
  report(model, shape, stock);
  if (model.is_simulating()) simulate(model, shape, stock);
  return stock;
}

}  // namespace gpufish::asmr
