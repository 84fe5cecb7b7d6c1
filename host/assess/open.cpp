#include "host/assess/open.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gpufish {
namespace {

bool is_list_option(std::string_view name) {
  std::vector<OptionSpec> all = reading_options({});
  for (const Family& family : families())
    all.insert(all.end(), family.options.begin(), family.options.end());
  const auto found = std::ranges::find(all, name, &OptionSpec::name);
  return found != all.end() && found->is_list();
}

}  // namespace

Reading reading_with(Options& options, Findings& findings) {
  Reading reading = reading_from(options);
  reading.warn = [&findings](const std::string& message) { findings.warn(message); };
  reading.raise = [&findings](const std::string& message, std::string_view bearing) {
    findings.warn(message);
    findings.doubt(Doubt::of("records", "{}. {}", message, bearing));
  };
  reading.doubt = [&findings](const std::string& input, const std::vector<LeftOut>& rows) {
    findings.warn(fmt::format("{}: {}; in all, {} rows look wrong, but were kept",
                              place_name(input, rows[0].line), rows[0].reason, rows.size()));
  };
  // These count as read only if some records are.
  Options for_rows = options;
  read_row_options(for_rows, reading);
  reading.on_rows = [&options, for_rows] { options.count_as_read(for_rows, {}); };
  return reading;
}

OpenAssessment::OpenAssessment(const std::vector<std::pair<std::string, std::string>>& settings) {
  for (const auto& [name, text] : settings)
    options_.add({{name}, setting_values(text, is_list_option(name))});
  inputs_.set_reading(reading_with(options_, findings_));
  assessment_ = load_assessment(options_, inputs_);
  selection_ = read_selection(options_, *assessment_);
  for (const Setting& setting : options_.unread())
    setting.refuse("has no effect with this model and data");
}

Assessed OpenAssessment::assess(const FitPlan& plan, const Machine& machine) const {
  Assessed result = gpufish::assess(*assessment_, selection_, plan, machine);
  Findings all = findings_;
  all.add(result.findings);
  result.findings = std::move(all);
  return result;
}

}  // namespace gpufish
