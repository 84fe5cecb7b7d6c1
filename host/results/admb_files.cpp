#include "host/results/admb_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/engine/blocks.hpp"
#include "host/input/text.hpp"
#include "host/uncertainty/correlations.hpp"

namespace gpufish {
namespace {

// With as many digits as it takes to read it back.
std::string exact(double value) { return std::isnan(value) ? "NA" : fmt::format("{}", value); }

std::string column(double value, fmt::format_string<double&> format) {
  return std::isnan(value) ? " NA" : fmt::format(format, value);
}

// PBSadmb names a vector's values by their padded places, as F01 to F46, and fails if a scalar
// such as F35 has one of those names. Only then does the scalar get an ending.
std::vector<Block> distinct_blocks(const std::vector<Quantity>& quantities) {
  std::vector<Block> blocks = blocks_of(quantities);
  std::set<std::string> numbered_names;
  for (const Block& block : blocks) {
    const std::size_t count = block.members.size();
    for (std::size_t i = 1; i <= count && count > 1; ++i)
      numbered_names.insert(fmt::format("{}{:0{}}", block.name, i, std::to_string(count).size()));
  }
  for (Block& block : blocks) {
    if (block.members.size() == 1 && numbered_names.contains(block.name))
      block.name += block.name.starts_with('F') ? "_spr" : "_scalar";
  }
  return blocks;
}

// Calls more(quantity's place, places so far) for what ends each row. ADMB keeps a vector together.
template <class More>
std::string table_rows(const Problem& problem, const Fit& fit, const More& more) {
  const std::vector<Quantity> quantities = problem.quantities();
  std::vector<int> order;
  std::string text;
  for (const Block& block : distinct_blocks(quantities)) {
    for (const int q : block.members) {
      order.push_back(q);
      text += fmt::format("{:>6}   {:<20}{}{}{}\n", order.size(), block.name,
                          column(fit.values[q], " {: .8e}"),
                          column(std::sqrt(fit.variances[q]), " {:.8e}"), more(q, order));
    }
  }
  return text;
}

}  // namespace

std::string par_text(const Problem& problem, const Fit& fit) {
  std::string text = fmt::format(
      "# Number of parameters = {} Objective function value = {}  Maximum gradient component = "
      "{}\n",
      fit.parameters.size(), exact(fit.objective), exact(fit.max_gradient));
  for (const Block& block : blocks_of(problem.parameters)) {
    text += fmt::format("# {}:\n", block.name);
    for (const int i : block.members)
      text.append(block.members.size() > 1 ? " " : "").append(exact(fit.parameters[i]));
    text += '\n';
  }
  return text;
}

std::string std_text(const Problem& problem, const Fit& fit) {
  return " index   name                  value          std.dev\n" +
         table_rows(problem, fit, [](int, const std::vector<int>&) { return ""; });
}

std::string cor_text(const Problem& problem, const Fit& fit, const Machine& machine) {
  const std::vector<double> correlations = quantity_correlations(problem, fit, machine);
  const std::size_t count = fit.values.size();
  std::string text = fmt::format(
      " The logarithm of the determinant of the hessian = {:.10g}\n"
      " index   name                  value          std.dev       ",
      hessian_log_determinant(fit));
  for (std::size_t i = 1; i <= count; ++i) text += fmt::format(" {:>7}", i);
  return text + '\n' + table_rows(problem, fit, [&](int q, const std::vector<int>& order) {
           std::string row;
           for (const int other : order) row += column(correlations[q * count + other], " {: .4f}");
           return row;
         });
}

std::string rep_text(const Fit& fit, const std::vector<Estimate>& estimates) {
  std::vector<Quantity> quantities;
  quantities.reserve(estimates.size());
  for (const Estimate& row : estimates) quantities.push_back(row.quantity);
  std::string text = fmt::format("objective\n {}\n", exact(fit.objective));
  for (const Block& block : blocks_of(quantities)) {
    std::string indices;
    text += block.name + '\n';
    for (const int q : block.members) {
      text += column(estimates[q].estimate, " {:.12g}");
      indices.append(" ").append(quantities[q].index);
    }
    text += '\n';
    if (std::ranges::all_of(block.members,
                            [&](int q) { return parse_number(quantities[q].index).has_value(); }))
      text += fmt::format("{}_index\n{}\n", block.name, indices);
  }
  return text;
}

}  // namespace gpufish
