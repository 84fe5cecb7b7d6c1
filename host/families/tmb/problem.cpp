#include "host/families/tmb/problem.hpp"

#include <fmt/ranges.h>

#include "host/engine/equations.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/platform/platform.hpp"
#include "models/tape/graph.hpp"

namespace gpufish::tmb {
namespace {

// As many as the memory has room for, with their derivatives, and as places on a tape can number.
std::size_t spare_operands() {
  constexpr std::size_t kBytesForEach = 1000;
  constexpr std::size_t kMostSpare = 300'000'000;
  const auto memory = static_cast<std::size_t>(platform::memory_bytes());
  return std::min(kMostSpare, memory / kBytesForEach);
}

std::string remedy_for(const std::string& operation) {
  if (operation == "AtomOp" || operation == "logDet" ||
      operation.find("lookup") != std::string::npos)
    return "give gpufit_tmb the model's .cpp file as source =, so that it can be written out";
  if (operation == "MatMul") return "use atomic::matmul in place of TMBad::matmul";
  if (operation == "Newton" || operation == "JSolve")
    return "use a fixed number of Newton steps in place of newton::Newton";
  return "write that part of the model with other functions; docs/tmb.md lists those that run";
}

std::string branch_on_data(const Job& job) {
  return fmt::format(
      "So the model branches on {0}, which differ between replicates: by an if, an index or "
      "asDouble, in its own code or inside a density such as dzipois or dtweedie. One tape must "
      "serve every replicate, so write that branch with CppAD::CondExpEq or its like",
      "the values of " + listed(job.redrawn));
}

// Empty if we get all its values.
std::string dispute_with(const Job& job, const Witness& witness, std::span<const double> ours) {
  const std::size_t n = job.reported.size();
  if (!agrees_with(ours[n], witness.values[n])) {
    return fmt::format("the objective is {:.10g} on the tape but {:.10g} in the model's own code",
                       ours[n], witness.values[n]);
  }
  std::vector<std::string> names;
  for (std::size_t k = 0; k < n; ++k) {
    if (!agrees_with(ours[k], witness.values[k]) &&
        std::ranges::count(names, job.reported[k].name) == 0)
      names.push_back(job.reported[k].name);
  }
  if (names.empty()) return {};
  return printable(fmt::format(
      "the tape and the model's own code give different values of {}, which report = can leave out",
      fmt::join(names, ", ")));
}

void hear_witnesses(const Job& job, const Problem& problem, const std::string& name) {
  const auto count = static_cast<int>(job.witnesses.size());
  const auto outputs = outputs_at(
      problem, count,
      [&](int i) {
        const Witness& own = job.witnesses[i];
        return PointAndData{own.point, own.set < 0 ? job.data : job.sets->values_of(own.set)};
      },
      {Backend::kReference});
  std::vector<std::string> disputes(count);
  bool ever_agrees = false;
  for (int i = 0; i < count; ++i) {
    disputes[i] = dispute_with(job, job.witnesses[i], outputs[i]);
    ever_agrees = ever_agrees || disputes[i].empty();
  }
  for (int i = 0; i < count; ++i) {
    const std::string& dispute = disputes[i];
    if (dispute.empty()) continue;
    if (const int set = job.witnesses[i].set; set >= 0)
      refuse_at(name, 0, "on replicate {}, {}. {}", set + 1, dispute, branch_on_data(job));
    if (!ever_agrees) {
      refuse_at(name, 0,
                "on the real data, {}. So the .cpp file is not the one that was compiled, or a "
                "function is used outside the range that docs/tmb.md gives",
                dispute);
    }
    refuse_at(name, 0,
              "at other values of the parameters, {}. So the model branches on a parameter, by an "
              "if, an index or asDouble. A tape freezes such a branch, so write it with "
              "CppAD::CondExpGt or its like",
              dispute);
  }
}

// The first few reported names, or else the parameters'.
std::vector<std::string> headline_of(const Job& job, const Problem& problem) {
  constexpr std::size_t kMostNames = 3;
  std::vector<std::string> names;
  for (const Quantity& each : job.reported.empty() ? problem.quantities() : job.reported) {
    if (each.name == kJointObjective || (!job.reported.empty() && names.size() == kMostNames))
      break;
    if (std::ranges::count(names, each.name) == 0) names.push_back(each.name);
  }
  return names;
}

Problem recorded_problem(const std::shared_ptr<const Job>& job, const std::string& name) {
  if (const auto unknown = unknown_operations(job->operations); !unknown.empty()) {
    refuse_at(name, 0, "the model uses TMB's {}, which gpufit cannot follow; {}",
              printable(listed(unknown)), remedy_for(unknown[0]));
  }
  try {
    return problem_of([job](Model& model) { state_job(*job, model); },
                      {.spare_operands = spare_operands()});
  } catch (const tape::TooLarge&) {
    refuse_at(
        name, 0,
        "the model is too large for this machine's memory, once its matrices and derivatives "
        "are written out. Use fewer random effects, smaller dense matrices or a coarser mesh");
  } catch (const ModelError& error) {
    if (std::string_view(error.what()).find("gamma_shares") != std::string_view::npos)
      refuse_at(name, 0,
                "random effects cannot pass through pgamma or ppois (D_incpl_gamma_shape)");
    refuse_at(name, 0, "{}", printable(error.what()));
  }
}

}  // namespace

Problem make_problem(const std::shared_ptr<const Job>& job, const std::string& name) {
  Problem problem = recorded_problem(job, name);
  problem.headline = headline_of(*job, problem);
  // A tape names no observations, and cannot draw them.
  problem.formulation = nullptr;
  problem.draws = nullptr;
  problem.figures = nullptr;
  problem.residuals = nullptr;
  job->sets->mismatch = [name, cause = branch_on_data(*job)](int set, double ours, double theirs) {
    return fmt::format(
        "{}: on replicate {}, the objective is {:.10g} on the tape but {:.10g} in the model's own "
        "code. {}",
        name, set + 1, ours, theirs, cause);
  };
  problem.data_sets = job->sets;
  hear_witnesses(*job, problem, name);
  return problem;
}

}  // namespace gpufish::tmb
