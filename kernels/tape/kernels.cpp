#include "kernels/tape/kernels.hpp"

#include "kernels/cpu/batch.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/reference/batch.hpp"
#include "kernels/tape/simplify.hpp"
#include "kernels/tape/simulator.hpp"
#include "models/tape/derivative.hpp"

namespace gpufish::tape {
namespace {

Vector outputs_of(const Statement& statement) {
  Vector outputs;
  for (const Statement::Named& output : statement.outputs) outputs.push_back(output.value);
  return outputs;
}

Vector search_results(const Statement& statement) {
  const Real whole = statement.objective() + statement.search_cost;
  const Real objective = statement.outputs.empty() ? whole : without_constant_terms(whole);
  Vector results = gradient(objective, statement.estimated);
  results.insert(results.begin(), objective);
  return results;
}

}  // namespace

TapeKernels::TapeKernels(Graph&& graph, const Statement& statement)
    : objective_(statement.outputs.empty() ? Program{}
                                           : compile(graph, Vector{statement.objective()}, 1)),
      report_(statement.outputs.empty() ? Program{} : compile(graph, outputs_of(statement), 0)),
      search_(compile(std::move(graph), search_results(statement), 1)),
      data_values_(static_cast<int>(statement.data.size())),
      is_one_program_(statement.outputs.empty()) {
  for (const Program* program : {&objective_, &report_, &search_}) refuse_simulator_steps(*program);
  search_.single_weights.assign(search_.weights.begin(), search_.weights.end());
}

std::unique_ptr<Batch> TapeKernels::make_batch(const BatchRequest& request,
                                               const Draws& draws) const {
  if (request.backend == Backend::kReference)
    return std::make_unique<reference::ReferenceBatch<Player>>(player(), request.capacity, draws);
  if (request.backend != Backend::kCuda) return cpu::make_batch(player(), request, draws);
#ifdef GPUFISH_WITH_CUDA
  return cuda::make_batch(*this, request, draws);
#else
  throw std::runtime_error(why_unavailable(request.backend));
#endif
}

void simulate_on_host(const Program& program, const StreamKey& key, std::vector<double>& scratch,
                      double* data) {
  scratch.resize(program.sizes.slots);
  simulate(SerialTeam{}, program.view(), key, scratch.data(), data);
}

}  // namespace gpufish::tape
