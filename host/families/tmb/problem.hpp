// From a TMB job to a problem that is known to be the user's model.
#pragma once

#include "host/families/tmb/job.hpp"

namespace gpufish::tmb {

// It refuses a job that it cannot follow, or on which it does not get the user's own values.
// Messages call the job `name`.
Problem make_problem(const std::shared_ptr<const Job>& job, const std::string& name);

}  // namespace gpufish::tmb
