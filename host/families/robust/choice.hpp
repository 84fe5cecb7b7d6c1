// For `assess`: whether trips, sites or gears matter in some records, and in what form.
#pragma once

#include "host/families/family.hpp"

namespace gpufish::robust {

struct Choice {
  // Options and their values. There are none if the records have too little for this model.
  std::vector<std::pair<std::string, std::string>> settings;
  std::vector<std::string> effects;  // that a model of one yearly sample would miss
  std::vector<std::string> reasons;
  std::vector<Doubt> doubts;  // of its estimates
  int peels = 0;              // how many last years it can do without
};

// Whether the records span one model year, so that no other model can take them.
bool is_one_year(const TextFile& file, int first_month);

// `options` name the data, their smallest length and their year.
Choice choose_form(Options options, InputFiles& inputs, const Selection& selection,
                   const Machine& machine);

}  // namespace gpufish::robust
