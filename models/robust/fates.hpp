// The hidden Markov model of a released fish. Its state is its site, its length class, and whether
// it is away. Closed, open, multistate and live-dead designs differ only in the matrices.
#pragma once

#include "models/robust/rates.hpp"

namespace gpufish::robust {

// The chance of each fate, for the tallies of one kind of fish.
std::vector<Vector> fates_of(std::span<const Tally> tallies, const Data& data, const Form& form,
                             Rates& rates);

}  // namespace gpufish::robust
