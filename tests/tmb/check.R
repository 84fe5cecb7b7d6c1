# Holds gpufit_tmb to TMB's own fits. Run it in a folder that has copies of kinds.cpp and kinds.R.
library(gpufit.fisheries)
source("kinds.R")
TMB::compile("kinds.cpp", flags = "-O0 -w", framework = "CppAD")
dyn.load(TMB::dynlib("kinds"))
options(gpufit.cache = "cache")

near <- function(x, y, within) length(x) == length(y) && max(abs(x - y) / (1e-3 + abs(y))) < within
refuses <- function(call, ...) {
  said <- tryCatch(call, gpufit_error = conditionMessage)
  for (part in c(...)) if (!grepl(part, said[[1]], fixed = TRUE)) stop("no \"", part, "\" in: ", said[[1]])
}
# gpufit lists the effects once, although the model also reports them.
same_fit <- function(fit, theirs) {
  rows <- if (is.null(fit$base_estimates)) fit$estimates else fit$base_estimates
  rows <- rows[rows$quantity != "joint_objective", ]
  once <- -utils::head(which(theirs$name == "u"), 12)
  stopifnot(
    near(-logLik(fit), theirs$objective, 1e-8), identical(rows$quantity, theirs$name[once]),
    near(rows$estimate, theirs$estimate[once], 1e-3), near(rows$se, theirs$se[once], 1e-3)
  )
}

# A CppAD library is compiled again, once, and the user's object and random numbers are left alone.
obj <- kinds_object("plain")
before <- list(obj$env$last.par.best, obj$env$data, .Random.seed)
said <- utils::capture.output(fit <- gpufit_tmb(obj, replicates = 60), type = "message")
stopifnot(
  any(grepl("compiling a copy of kinds.cpp", said)),
  identical(before, list(obj$env$last.par.best, obj$env$data, .Random.seed)),
  length(utils::capture.output(single <- gpufit_tmb(obj), type = "message")) == 0,
  identical(names(coef(single)), names(obj$par)), identical(colnames(vcov(single)), names(obj$par)),
  nrow(confint(single)) == 4, identical(fit$draws$replicate, 1:60), !is.null(fit$laplace_test),
  identical(fit$draws, gpufit_tmb(obj, replicates = 60, threads = 1, batch_size = 3)$draws)
)
same_fit(single, tmb_fit(kinds_object("plain")))
for (kind in c("field", "functions")) same_fit(gpufit_tmb(kinds_object(kind)), tmb_fit(kinds_object(kind)))

# Each replicate is TMB's own fit of what obj$simulate draws, and its truth is the effects drawn.
truth <- c(coef(single), single$estimates$estimate[single$estimates$quantity == "u"])
set.seed(1)
drawn <- lapply(1:3, function(i) obj$simulate(truth))
theirs <- tmb_fit(kinds_object("plain", drawn[[3]]["y"]))
stopifnot(
  near(unlist(fit$draws[3, 2:7]), theirs$estimate[1:6], 1e-3),
  near(unlist(fit$standard_errors[3, 2:7]), theirs$se[1:6], 1e-3),
  near(fit$truths$first[3], truth[[1]] + drawn[[3]]$u[1], 1e-9)
)
held <- abs(fit$draws$first - fit$truths$first) <= 1.959964 * fit$standard_errors$first
stopifnot(near(fit$scores$coverage[fit$scores$quantity == "first"], mean(held), 1e-9))

# Effects that the simulator holds have their estimates as the truth. Unreported ones have none.
stopifnot(length(unique(gpufit_tmb(kinds_object("held"), replicates = 4)$truths$first)) == 1)
blind <- suppressWarnings(gpufit_tmb(kinds_object("unreported"), replicates = 4))
stopifnot(all(is.na(blind$truths$first)), !anyNA(blind$truths$level))
stopifnot(grepl("draw u afresh", blind$run$warnings))

# Given data sets, as a list or a function, may change a matrix or a scalar and state their truth.
sets <- list(list(y = drawn[[1]]$y), list(sd = 0.7, unread = 2), list(y = drawn[[2]]$y, sd = 0.4))
given <- gpufit_tmb(obj, data_sets = sets)
for (i in 1:3) {
  stopifnot(near(given$replicates$objective[i], tmb_fit(kinds_object("plain", sets[[i]]))$objective, 1e-8))
}
stated <- gpufit_tmb(obj, 3, function(i) c(sets[[i]], list(mean = c(i, 0, 0), first = 7)))
stopifnot(
  near(stated$draws$level, given$draws$level, 1e-5), near(stated$truths$level, exp(1:3), 1e-9),
  stated$truths$first == 7
)

# A reported value takes the branch that it has at the estimates, and not at the start.
stopifnot(near(gpufit_tmb(kinds_object("switch"))$estimates$estimate[5], 2 * exp(coef(single)[[1]]), 1e-6))

# Maps and bounds carry over.
map <- list(mean = factor(c(1, 2, 2)), log_sd = factor(NA))
same_fit(gpufit_tmb(kinds_object("plain", map = map)), tmb_fit(kinds_object("plain", map = map)))
bounded <- suppressWarnings(gpufit_tmb(obj, upper = c(log_sd = -1)))
theirs <- tmb_fit(kinds_object("plain"), upper = c(Inf, Inf, Inf, -1))
stopifnot(near(coef(bounded), theirs$estimate[1:4], 1e-3), bounded$run$on_bounds == "log_sd")

# The means are normal for a given sd, so their profile and posterior are known.
known <- kinds_object("plain", map = list(log_sd = factor(NA)))
theirs <- tmb_fit(known)
ends <- gpufit_tmb(known, command = "profile", parameter = "mean[2]")$profile_interval
stopifnot(near(c(ends$lower, ends$upper), theirs$estimate[2] + c(-1, 1) * 1.959964 * theirs$se[2], 0.02))
chains <- gpufit_tmb(known, command = "mcmc", chains = 8, iterations = 500)
stopifnot(near(chains$estimates$se[1:3], theirs$se[1:3], 0.1))
stopifnot(nrow(gpufit_tmb(obj, starts = 4)$starts) == 4)

# An exported job gives the same replicates with no R.
gpufit_tmb(obj, replicates = 60, export = "saved.job")
stopifnot(identical(gpufit("saved.job", draws = TRUE)$draws, fit$draws))

# What would be wrong is refused by name.
refuses(gpufit_tmb(kinds_object("data_branch"), replicates = 5), "branches on the values of y", "CondExpEq")
refuses(gpufit_tmb(kinds_object("data_branch"), 5, export = "bad.job"), "branches on the values of y")
stopifnot(!file.exists("bad.job"))
late <- function(i) list(y = kinds_data("plain")$y + 1e-6 + (i == 40))
refuses(gpufit_tmb(kinds_object("data_branch"), 40, late), "on replicate 40", "or on y")
refuses(gpufit_tmb(kinds_object("data_branch"), 40, late, export = "bad.job"), "on replicate 40")
shifted <- function(i) list(y = kinds_data("plain")$y + 10 * (-1)^i)
refuses(gpufit_tmb(kinds_object("report_branch"), 2, shifted), "values of first", "on the values of y")
refuses(gpufit_tmb(kinds_object("parameter_branch")), "branches on a parameter")
lowered <- function(i) list(y = kinds_data("plain")$y - 1e-6 - 2 * (i == 30))
refuses(gpufit_tmb(kinds_object("switch"), 40, lowered), "on replicate 30", "values of level")
fewer <- suppressWarnings(gpufit_tmb(kinds_object("switch"), 40, lowered, report = "first"))
stopifnot(is.null(fewer$draws$level), length(fewer$draws$first) == 40)
refuses(gpufit_tmb(obj, report = "last"), "report has last")
refuses(gpufit_tmb(kinds_object("unknown")), "TMB's pbeta")
refuses(gpufit_tmb(obj, data_sets = list(list(group = rep(0:11, each = 3)))), "group cannot differ")
refuses(gpufit_tmb(obj, data_sets = list(list(Y = 1))), "data_sets has Y")
refuses(gpufit_tmb(obj, data_sets = list(list(y = 1:3))), "data set 1: y has another size")
refuses(gpufit_tmb(obj, data_sets = list(list(y = matrix(0, 36, 3)))), "missing values in other places")
refuses(gpufit_tmb(kinds_object("plain", profile = "mean")), "MakeADFun's profile")
refuses(gpufit_tmb(TMB::normalize(kinds_object("plain"), "unread")), "normalize")
refuses(gpufit_tmb(obj, lower = c(0, 0)), "lower has 2 values for 4")
refuses(gpufit_tmb(obj, source = "absent.cpp"), "CppAD", "absent.cpp is absent")
cat("gpufit_tmb agrees with TMB", format(packageVersion("TMB")), "\n")
