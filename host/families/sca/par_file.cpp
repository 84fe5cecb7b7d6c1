#include "host/families/sca/par_file.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/error.hpp"

namespace gpufish::sca {
namespace {

// A block of AMAK's, and the fleet whose part of it this is.
struct Source {
  std::string_view block;
  int fleet = 0;

  auto operator<=>(const Source&) const = default;
};

Source source_of(const Quantity& ours) {
  static const std::map<std::string, std::string_view> blocks{
      {"M", "Mest"},
      {"M_offset", "Mage_offset"},
      {"M_step", "M_rw"},
      {"log_Linf", "log_Linf"},
      {"log_kappa", "log_k"},
      {"log_L1", "log_Lo"},
      {"log_cvL", "log_sdage"},
      {"mu", "mean_log_rec"},
      {"log_R0", "log_Rzero"},
      {"h", "steepness"},
      {"log_sigmaR", "log_sigmar"},
      {"eps", "rec_dev"},
      {"log_q", "log_q_ind"},
      {"log_power", "log_q_power_ind"},
      // A fleet's number follows these names.
      {"log_f", "fmort"},
      {"q_step", "log_rw_q_ind"},
      {"eta_fishery", "log_selcoffs_fsh"},
      {"eta_index", "log_selcoffs_ind"},
      {"log_slope_fishery", "logsel_slope_fsh"},
      {"log_slope_index", "logsel_slope_ind"},
      {"a50_fishery", "sel50_fsh"},
      {"a50_index", "sel50_ind"},
      {"log_p1_fishery", "logsel_p1_fsh"},
      {"log_p1_index", "logsel_p1_ind"},
      {"p2_fishery", "sel_p2_fsh"},
      {"p2_index", "sel_p2_ind"},
      {"log_p2_fishery", "logsel_p2_fsh"},
      {"log_p2_index", "logsel_p2_ind"},
      {"log_p3_fishery", "logsel_p3_fsh"},
      {"log_p3_index", "logsel_p3_ind"}};
  if (const auto whole = blocks.find(ours.name); whole != blocks.end()) return {whole->second};
  const std::size_t digits = ours.name.find_last_not_of("0123456789") + 1;
  const std::string_view block = blocks.at(ours.name.substr(0, digits));
  // The fisheries' f are one matrix.
  return {block, block == "fmort" ? 0 : std::stoi(ours.name.substr(digits))};
}

}  // namespace

std::optional<OriginalStarts> amak_starts(const ParFile& file,
                                          std::span<const Statement::Declared> declared) {
  if (file.find("mean_log_rec") == nullptr && file.find("fmort") == nullptr) return {};
  std::map<Source, std::vector<Statement::Declared>> wanted;
  for (const Statement::Declared& each : declared) {
    if (!each.name.starts_with("log_selectivity_sd")) wanted[source_of(each)].push_back(each);
  }

  OriginalStarts starts;
  for (const auto& [source, parameters] : wanted) {
    const ParBlock* block = file.find(source.block);
    if (block == nullptr || std::ranges::none_of(parameters, &Statement::Declared::estimated))
      continue;
    std::vector<ParValue> values = block->values;
    if (const int fleet = source.fleet; fleet > 0)
      std::erase_if(values, [&](const ParValue& x) { return std::max(x.part, 1) != fleet; });
    // AMAK keeps offsets that have no effect.
    if (source.block == "Mage_offset" && values.size() > parameters.size())
      values.resize(parameters.size());
    if (values.size() != parameters.size()) {
      const bool other_edition =
          source.block == "rec_dev" && std::abs(std::ssize(values) - std::ssize(parameters)) == 1;
      refuse_at(file.name, (values.empty() ? block->values : values)[0].line,
                "{} has {} values, expected {}{}",
                Quantity{block->name, source.fleet > 0 ? std::to_string(source.fleet) : ""}.label(),
                values.size(), parameters.size(),
                other_edition ? "; editions 2019 and 2022 have one fewer than the others, so check "
                                "--edition"
                              : "");
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (source.block == "fmort") {
        if (!(values[i].value > 0.0)) continue;
        values[i].value = std::log(values[i].value);
      }
      starts.values[parameters[i].label()] = values[i];
    }
  }
  return starts;
}

}  // namespace gpufish::sca
