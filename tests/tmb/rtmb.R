# Holds gpufit_tmb to RTMB's own fits. RTMB is in neither Debian 12 nor conda-forge, so this runs only
# where it has been installed.
library(RTMB)
library(gpufit.fisheries)

near <- function(x, y) length(x) == length(y) && max(abs(x - y) / (1e-3 + abs(y))) < 1e-3
set.seed(2)
design <- cbind(1, rnorm(90))
site <- rep(1:30, 3)
band <- Matrix::bandSparse(30, k = -1:1, diagonals = list(rep(-0.4, 29), rep(1.2, 30), rep(-0.4, 29)))
real <- rnbinom(90, size = 5, mu = exp(drop(design %*% c(2, 0.5)) + rnorm(30, 0, 0.7)[site]))

object_for <- function(counts, branches = FALSE) {
  objective <- function(p) {
    getAll(p)
    counts <- OBS(counts)
    field <- dgmrf(u, 0, band * exp(-2 * log_sd), log = TRUE)
    mean <- exp(drop(design %*% beta) + u[site])
    index <- sum(mean)
    ADREPORT(index)
    size <- exp(log_size)
    extra <- if (branches && counts[1] > 5) 1 else 0
    extra - field - sum(dnbinom(counts, size, size / (size + mean), log = TRUE))
  }
  MakeADFun(objective, list(beta = c(1, 0), log_size = 1, log_sd = 0, u = numeric(30)), "u", silent = TRUE)
}
own_fit <- function(counts) {
  obj <- object_for(counts)
  summary(sdreport(obj, nlminb(obj$par, obj$fn, obj$gr)$par), c("fixed", "report"))
}

obj <- object_for(real)
fit <- suppressWarnings(gpufit_tmb(obj, replicates = 50))
stopifnot(
  near(fit$base_estimates$estimate[1:5], own_fit(real)[, 1]),
  near(fit$base_estimates$se[1:5], own_fit(real)[, 2]), sd(fit$truths$index) > 0, fit$converged
)
other <- replace(real, 1:5, 9)
given <- gpufit_tmb(obj, data_sets = list(list(counts = other)))
stopifnot(near(unlist(given$draws[2:6]), own_fit(other)[, 1]))
said <- tryCatch(
  gpufit_tmb(object_for(real, branches = TRUE), data_sets = list(list(counts = other))),
  gpufit_error = conditionMessage
)
stopifnot(grepl("cannot record the model with counts as inputs", said))
cat("gpufit_tmb agrees with RTMB", format(packageVersion("RTMB")), "\n")
