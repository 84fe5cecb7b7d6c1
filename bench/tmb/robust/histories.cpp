// The model of counts.cpp in its usual form: the forward algorithm, on each distinct history.
#include <TMB.hpp>

#include "rates.hpp"

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IMATRIX(seen);   // by history and season: the site from 1, or 0
  DATA_IMATRIX(times);  // how often
  DATA_VECTOR(fish);
  DATA_INTEGER(trips);
  PARAMETER_VECTOR(survival);
  PARAMETER_VECTOR(by_season);
  PARAMETER_VECTOR(by_site);
  PARAMETER_VECTOR(moves);
  PARAMETER_VECTOR(away);
  const int sites = survival.size();
  const matrix<Type> step = step_of(survival, moves, away);
  const vector<Type> capture = capture_of(by_season, by_site);
  matrix<Type> pattern(capture.size(), trips + 1);
  for (int cell = 0; cell < capture.size(); ++cell) {
    for (int k = 0; k <= trips; ++k)
      pattern(cell, k) = pow(capture[cell], Type(k)) * pow(1 - capture[cell], Type(trips - k));
  }

  Type loss = 0;
  for (int i = 0; i < fish.size(); ++i) {
    int season = 0;
    while (seen(i, season) == 0) ++season;
    const int first = season * sites + seen(i, season) - 1;
    matrix<Type> alive(1, 2 * sites);
    alive.setZero();
    alive(0, first % sites) = pattern(first, times(i, season)) / (1 - pattern(first, 0));
    Type dead = 0;
    while (++season < seen.cols()) {
      dead += alive.sum();
      alive = alive * step;
      dead -= alive.sum();
      const int site = seen(i, season) - 1;
      if (site >= 0) dead = 0;
      for (int state = 0; state < 2 * sites; ++state) {
        if (site >= 0 && state != site) {
          alive(0, state) = 0;
        } else if (state < sites) {
          alive(0, state) *= pattern(season * sites + state, times(i, season));
        }
      }
    }
    loss -= fish[i] * log(alive.sum() + dead);
  }
  return loss;
}
