#include <numeric>

#include "host/families/robust/sightings.hpp"

namespace gpufish::robust {

// The smallest site joins the one with which it shares most fish, or else its neighbour.
std::vector<int> merge_sites(std::vector<Sighting>& sightings, int most,
                             std::vector<std::string>& names) {
  const int count = static_cast<int>(names.size());
  std::vector<double> recaptures(count);
  Array<double> shared(count, count);
  for (std::size_t i = 1; i < sightings.size(); ++i) {
    const Sighting& before = sightings[i - 1];
    const Sighting& now = sightings[i];
    if (now.fish != before.fish || now.trip == before.trip || now.trip < 0) continue;
    ++recaptures[now.site];
    shared(now.site, before.site) = ++shared(before.site, now.site);
  }
  std::vector<int> joined_to(count);
  std::iota(joined_to.begin(), joined_to.end(), 0);
  std::vector<int> left = joined_to;
  while (left.size() > 1) {
    const int small = std::ranges::min(left, {}, [&](int site) { return recaptures[site]; });
    if (std::ssize(left) <= most && recaptures[small] >= kRecapturesForASite) break;
    std::erase(left, small);
    const int host = std::ranges::max(left, {}, [&](int site) {
      return std::pair(shared(small, site) / (1.0 + recaptures[site]), -std::abs(site - small));
    });
    recaptures[host] += recaptures[small];
    for (const int site : left) shared(site, host) = shared(host, site) += shared(small, site);
    std::ranges::replace(joined_to, small, host);
  }
  constexpr int kMostNamed = 3;
  std::vector<std::string> merged;
  for (const int host : left) {
    const auto members = std::ranges::count(joined_to, host);
    std::string& name = merged.emplace_back();
    for (int site = 0; site < count; ++site) {
      if (joined_to[site] == host) name += (name.empty() ? "" : "+") + names[site];
    }
    if (members > kMostNamed) name = names[host] + "+" + std::to_string(members - 1) + " more";
  }
  names = left.size() > 1 ? merged : std::vector<std::string>{""};
  for (int& site : joined_to) site = static_cast<int>(std::ranges::find(left, site) - left.begin());
  for (Sighting& x : sightings) x.site = joined_to[x.site];
  return joined_to;
}

}  // namespace gpufish::robust
