// Which models some records can bear, and in what form.
#pragma once

#include "host/families/selection.hpp"

namespace gpufish {

struct ModelChoice {
  // Options and their values, to add to the user's.
  using Settings = std::vector<std::pair<std::string, std::string>>;

  Selection selection;
  std::optional<Settings> integrated;
  std::optional<Settings> cjs;
  // How many last years each can do without.
  int integrated_peels = 0;
  int cjs_peels = 0;
  std::vector<std::string> reasons;
  Findings findings;
  std::optional<Settings> robust;
  int robust_peels = 0;
  // What the yearly models miss, such as sites. If there is any, the robust design should lead.
  std::vector<std::string> missed;
  bool robust_leads = false;
  std::vector<Doubt> robust_doubts;
};

Options with(Options options, const ModelChoice::Settings& settings);
Options without(const Options& options, std::string_view name);

// If the records are too few for any model, it throws an InputError that says what they lack.
ModelChoice choose_models(Options& options, InputFiles& inputs, const Machine& machine);

}  // namespace gpufish
