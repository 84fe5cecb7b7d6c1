#include "host/studies/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/config.hpp"
#include "host/input/limits.hpp"

namespace gpufish {

DesignGrid::DesignGrid(const Options& options, const std::vector<OptionSpec>& allowed) {
  for (Setting axis : options.section("grid")) {
    const std::string name = option_name(axis.path[1]);
    const auto spec = std::ranges::find(allowed, name, &OptionSpec::name);
    if (axis.path.size() > 2 || spec == allowed.end())
      axis.refuse("unknown setting, or one that cannot vary between designs");
    if (axis.values.empty()) axis.refuse("the list is empty");
    if (const Setting* fixed = options.find(name)) axis.refuse("is also set by " + fixed->place());
    if (size_ * std::ssize(axis.values) > limits::kDesigns) {
      axis.refuse(fmt::format("the grid is too large: over {} designs", limits::kDesigns));
    }
    if (std::ranges::count(axes_, std::vector{name}, &Setting::path) > 0)
      axis.refuse("is set twice");
    size_ *= static_cast<int>(axis.values.size());
    axis.path = {name};
    axes_.push_back(axis);
    lists_.push_back(spec->is_list());
  }
}

std::vector<std::string> DesignGrid::columns() const {
  std::vector<std::string> names;
  for (const Setting& axis : axes_)
    std::ranges::replace(names.emplace_back(axis.path[0]), '-', '_');
  return names;
}

std::vector<std::string> DesignGrid::values(int design) const {
  std::vector<std::string> chosen(axes_.size());
  for (std::size_t i = axes_.size(); i-- > 0; design /= static_cast<int>(axes_[i].values.size())) {
    chosen[i] = axes_[i].values[design % axes_[i].values.size()];
  }
  return chosen;
}

std::vector<std::string> DesignGrid::labels(int design) const {
  std::vector<std::string> shown = values(design);
  for (std::size_t i = 0; i < shown.size(); ++i) {
    if (lists_[i]) std::ranges::replace(shown[i], ',', ' ');
  }
  return shown;
}

Options DesignGrid::options(int design, Options base) const {
  const std::vector<std::string> chosen = values(design);
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    base.add({axes_[i].path, setting_values(chosen[i], lists_[i]), axes_[i].file, axes_[i].line},
             true);
  }
  return base;
}

}  // namespace gpufish
