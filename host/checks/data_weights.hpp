// Whether each series of data has the weight that its residuals suggest.
#pragma once

#include "host/output/table.hpp"
#include "host/report/captions.hpp"

namespace gpufish {

// A row for each index and each series of compositions, as docs/studies.md describes them. There
// are none for a model that has no indices.
Table data_weights(const Table& residuals, const Captions& captions);

}  // namespace gpufish
