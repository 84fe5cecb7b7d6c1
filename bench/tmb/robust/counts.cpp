// The multistate robust design with Markov absence, reduced to counts as gpufit reduces
// it, so that one tape serves every replicate. It passes forwards from each release.
#include <TMB.hpp>

#include "rates.hpp"

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_ARRAY(fates);  // by season and site of release, and of next capture; the last is never
  DATA_UPDATE(fates);
  DATA_MATRIX(totals);  // by season and site: fish, and then their captures
  DATA_UPDATE(totals);
  DATA_INTEGER(trips);
  PARAMETER_VECTOR(survival);  // logits, by site
  PARAMETER_VECTOR(by_season);
  PARAMETER_VECTOR(by_site);  // of capture, from the second site
  PARAMETER_VECTOR(moves);
  PARAMETER_VECTOR(away);  // leaving, and staying away
  const int sites = survival.size();
  const int seasons = by_season.size();

  const matrix<Type> step = step_of(survival, moves, away);
  const vector<Type> capture = capture_of(by_season, by_site);

  Type loss = 0;
  vector<Type> detection(seasons * sites);
  for (int cell = 0; cell < seasons * sites; ++cell) {
    const Type p = capture[cell];
    detection[cell] = 1 - pow(1 - p, Type(trips));
    loss -= totals(cell, 1) * log(p) + (trips * totals(cell, 0) - totals(cell, 1)) * log(1 - p) -
            totals(cell, 0) * log(detection[cell]);
  }
  matrix<Type> chances(seasons * sites, seasons * sites + 1);
  chances.setZero();
  for (int cell = 0; cell < (seasons - 1) * sites; ++cell) {
    matrix<Type> unseen(1, 2 * sites);
    unseen.setZero();
    unseen(0, cell % sites) = 1;
    Type never = 1;
    for (int season = cell / sites + 1; season < seasons; ++season) {
      unseen = unseen * step;
      for (int site = 0; site < sites; ++site) {
        const int next = season * sites + site;
        const Type caught = chances(cell, next) = unseen(0, site) * detection[next];
        loss -= fates(cell, next) * log(caught);
        unseen(0, site) -= caught;
        never -= caught;
      }
    }
    chances(cell, seasons * sites) = never;
    loss -= fates(cell, seasons * sites) * log(never);
  }
  REPORT(chances);
  REPORT(capture);
  REPORT(step);
  return loss;
}
