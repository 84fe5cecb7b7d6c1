# Times the whole call of gpufit_tmb on one thread, with the library that peer.R uses.
#
#   Rscript ours.R REPLICATES BUILD_FOLDER CASE [CppAD]
#
# Prints CPU seconds, the program's included, and how many replicates converged. With CppAD, it
# prints the seconds of compiling the case's own file again.
here <- dirname(normalizePath(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))))
models <- file.path(here, "models")
source(file.path(models, "cases.R"))
library(gpufit.fisheries)
given <- commandArgs(TRUE)
case <- cases[[given[3]]]
inputs <- case_inputs(case, models)
options(gpufit.cache = tempfile())

timed <- function(obj, replicates) {
  used <- system.time(fit <- suppressWarnings(gpufit_tmb(obj, replicates, threads = 1)))
  list(seconds = sum(used[c("user.self", "sys.self", "user.child", "sys.child")]), fit = fit)
}

if (length(given) > 3) {
  code <- model_code(case$model, models)
  obj <- make_object(inputs, load_library(case$model, code, given[2], "CppAD", "-O0 -w"))
  cat("\n", timed(obj, 0)$seconds - timed(obj, 0)$seconds, "\n")
} else {
  inputs$data <- c(inputs$data, model = case$model, update = 0)
  obj <- make_object(inputs, load_all_models(models, given[2], "TMBad"))
  timed(obj, 0) # which compiles the few lines that read a tape's values
  rounds <- replicate(3, timed(obj, as.integer(given[1])), simplify = FALSE)
  cat("\n", median(sapply(rounds, `[[`, "seconds")), rounds[[1]]$fit$run$replicates_converged, "\n")
}
