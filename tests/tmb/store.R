# Saves the jobs of tests/stored/job_1, each beside TMB's own fits of its real data (replicate 0) and of
# its data sets. Give it the source folder and a folder for the results, in which it also compiles.
# functions_tmb_1.9.23 is `functions` as that release of TMB saves it; the others are from 1.9.2.
library(gpufit.fisheries)
given <- normalizePath(commandArgs(TRUE))
models <- file.path(given[1], "bench/tmb/effects/models")
source(file.path(models, "cases.R"))
source(file.path(given[1], "tests/tmb/kinds.R"))
setwd(given[2])

# `make` takes a data set, and gives the object.
store <- function(name, make, redrawn, count = 3) {
  obj <- make(list())
  tight_fit(obj)
  set.seed(4)
  sets <- replicate(count, obj$simulate(obj$env$last.par.best)[redrawn], simplify = FALSE)
  gpufit_tmb(make(list()), data_sets = sets, export = paste0(name, ".job"))
  rows <- lapply(0:count, function(i) {
    own <- make(if (i > 0) sets[[i]] else list())
    own$par[] <- tight_fit(obj)
    own$par[] <- tight_fit(own)
    fit <- tmb_fit(own)
    index <- ave(fit$estimate, fit$name, FUN = seq_along)
    label <- ifelse(table(fit$name)[fit$name] > 1, sprintf("%s[%d]", fit$name, index), fit$name)
    rows <- data.frame(replicate = i, label, estimate = signif(fit$estimate, 9), se = signif(fit$se, 6))
    objective <- data.frame(replicate = i, label = "objective", estimate = fit$objective, se = NA)
    rbind(objective, rows[!fit$name %in% names(obj$env$par)[obj$env$random], ])
  })
  write.csv(do.call(rbind, rows), paste0(name, ".csv"), row.names = FALSE, quote = FALSE)
}

for (name in names(cases)) {
  inputs <- case_inputs(cases[[name]], models)
  inputs$data <- c(inputs$data, model = name, update = 0)
  library <- load_all_models(models, ".", "TMBad")
  make <- function(set) {
    inputs$data[names(set)] <- set
    make_object(inputs, library)
  }
  store(name, make, cases[[name]]$redrawn)
}

file.copy(file.path(given[1], "tests/tmb/kinds.cpp"), ".")
TMB::compile("kinds.cpp", flags = "-O0 -w", framework = "CppAD")
dyn.load(TMB::dynlib("kinds"))
for (kind in c("functions", "field")) store(kind, function(set) kinds_object(kind, set), "y")
gpufit_tmb(kinds_object("plain"), replicates = 64, export = "simulated.job")
