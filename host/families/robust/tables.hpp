// The design and the results as tidy tables, under the user's own names.
#pragma once

#include "host/families/family.hpp"
#include "host/families/robust/study.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

// The seasons in lines, and trips.csv.
void describe_design(const Study& study, DataNotes& notes);
// abundance.csv, rates.csv, and the lines of each site's last estimate.
void add_tables(const Data& data, const Form& form, BaseFit& base);

// As 2008-04-17; empty for a missing day.
std::string date_text(double day);

}  // namespace gpufish::robust
