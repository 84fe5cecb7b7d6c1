// A form that gains one term at a time, where that lowers its QAICc.
#pragma once

#include "host/families/robust/setup.hpp"

namespace gpufish::robust {

class Stepwise {
 public:
  // By rate, a formula or nothing. Each step that is kept adds to `reasons`. All must outlive it.
  Stepwise(const Setup& setup, const Candidates& all, std::array<std::string, kRates> texts,
           const Machine& machine, std::vector<std::string>& reasons);

  // True if it is kept.
  bool try_adding(Rate rate, const std::string& term, std::string_view meaning);

  // Absence that a fish remembers. If the fish are known to be away at all, this is kept whatever
  // its QAICc: the totals turn on it, and a small study cannot rule it out. Otherwise it must lower
  // the QAICc, and be unlike death. True if it is kept.
  bool try_markov_absence(const std::string& terms);

  const std::array<std::string, kRates>& texts() const { return best_.texts; }
  double c_hat() const { return best_.c_hat; }

 private:
  struct Step {
    std::array<std::string, kRates> texts;
    Form form;  // whose starts are at its optimum
    double objective = kMissing;
    int parameters = 0;
    double c_hat = 1.0;
  };

  bool keep_if_better(Step step, std::string_view meaning);
  Step fitted(std::array<std::string, kRates> texts) const;

  const Setup& setup_;
  const Candidates& all_;
  const Machine& machine_;
  std::vector<std::string>& reasons_;
  Step best_;
};

}  // namespace gpufish::robust
