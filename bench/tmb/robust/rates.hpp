// The rates that both TMB forms of the robust design share. Parameters are logits.
#pragma once

// Between the states: present at each site, and then away from each.
template <class Type>
matrix<Type> step_of(vector<Type> survival, vector<Type> moves, vector<Type> away) {
  const int sites = survival.size();
  matrix<Type> step(2 * sites, 2 * sites);
  for (int from = 0, k = 0; from < sites; ++from) {
    vector<Type> odds(sites);
    for (int to = 0; to < sites; ++to) odds[to] = to == from ? Type(1) : exp(moves[k++]);
    odds *= invlogit(survival[from]) / odds.sum();
    for (int was = 0; was < 2; ++was) {
      const Type gone = invlogit(away[was]);
      for (int to = 0; to < sites; ++to) {
        step(was * sites + from, to) = odds[to] * (1 - gone);
        step(was * sites + from, sites + to) = odds[to] * gone;
      }
    }
  }
  return step;
}

// By season and then site. The first site has no effect of its own.
template <class Type>
vector<Type> capture_of(vector<Type> by_season, vector<Type> by_site) {
  const int sites = by_site.size() + 1;
  vector<Type> capture(by_season.size() * sites);
  for (int cell = 0; cell < capture.size(); ++cell) {
    const int site = cell % sites;
    capture[cell] = invlogit(by_season[cell / sites] + (site > 0 ? by_site[site - 1] : Type(0)));
  }
  return capture;
}
