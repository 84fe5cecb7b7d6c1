# Fits a user's TMB model, and refits its replicates.

gpufit_tmb <- function(obj, replicates = NULL, data_sets = NULL, lower = obj$lower, upper = obj$upper,
                       report = NULL, starts = 0, seed = 1, export = NULL, source = NULL, ...,
                       command = "fit", out = tempfile("gpufit"), progress = interactive()) {
  command <- match.arg(command, c("fit", "profile", "mcmc"))
  check_count(starts, "starts")
  check_count(seed, "seed", .Machine$integer.max)
  count <- count_of_replicates(replicates, data_sets)
  if (count > 0 && command != "fit") fail(paste("replicates are for a fit, not for", command))
  model <- imported_model(obj, source)
  kept <- mget(c("data", "last.par", "last.par1", "last.par.best", "value.best"), obj$env)
  on.exit(list2env(kept, obj$env))

  settings <- c(list(...), list(starts = starts, seed = seed, progress = progress, out = out))
  has_sets <- count > 0 && !identical(settings[["resample"]], "covariance")
  sets <- if (has_sets && !is.null(data_sets)) given_sets(model, data_sets, count, seed)
  job <- recorded_job(new_job(model, lower, upper, report), sets, has_sets)
  if (all(count == 0, command == "fit", is.null(export))) return(first_fit(job, settings)$fit)
  settings$command <- command
  if (count > 0) settings <- utils::modifyList(list(replicates = count, draws = TRUE), settings)
  go_on_from_fit(job, settings, sets, has_sets, export)
}

check_count <- function(value, name, most = 1e6) {
  is_number <- is.numeric(value) && length(value) == 1
  if (!is_number || !isTRUE(value >= 0 & value <= most & value == round(value))) {
    fail(sprintf("%s must be a whole number from 0 to %.0f", name, most))
  }
}

count_of_replicates <- function(replicates, data_sets) {
  if (is.function(data_sets)) {
    if (is.null(replicates)) fail("give replicates, since data_sets is a function")
  } else if (!is.null(data_sets)) {
    if (!is.list(data_sets) || length(data_sets) == 0) {
      fail("data_sets must be a function, or a list with a named list for each replicate")
    }
    if (isTRUE(replicates > length(data_sets))) {
      fail(sprintf("replicates is %s, but data_sets has only %d", replicates, length(data_sets)))
    }
  }
  if (is.null(replicates)) replicates <- length(data_sets)
  check_count(replicates, "replicates")
  replicates
}

# A reported value may take another branch at the estimates than it did at the start. The model is then
# recorded there, and fitted again.
first_fit <- function(job, settings) {
  tryCatch(list(job = job, fit = run_job(job, settings)), gpufit_frozen_report = function(error) {
    job$truth[] <- within_bounds(job, error$point)
    job <- with_tapes(job, job$asked)
    list(job = job, fit = run_job(job, settings))
  })
}

# Replicates are drawn from the fit, and every study is checked about it, so it is made first.
go_on_from_fit <- function(job, settings, sets, has_sets, export) {
  general <- c("backend", "threads", "simd", "device", "pin", "starts", "seed", "progress")
  single <- settings[names(settings) %in% general]
  folder <- tempfile("gpufit")
  on.exit(unlink(folder, recursive = TRUE))
  first <- suppressWarnings(first_fit(job, c(single, no_report = TRUE, out = folder)))
  job <- first$job
  if (!first$fit$converged) {
    warning("the fit did not converge, so nothing more was done", call. = FALSE)
    return(run_job(job, c(single, settings["out"])))
  }
  whole <- about_fit(job, first$fit, keeps_start = settings$starts > 0 && is.null(export))
  if (has_sets) {
    if (is.null(sets)) sets <- simulated_sets(job$model, whole$truth, settings$replicates, settings$seed)
    whole <- with_sets(whole, sets, checks_all = !is.null(export) || !isTRUE(settings$draws))
  }
  if (is.null(export)) return(run_job(whole, settings))
  export_job(whole, export)
  invisible(run_job(job, c(single, settings["out"])))
}

fail_on_job <- function(message, file, job) fail(gsub(file, job$model$name, message, fixed = TRUE))

# The file takes its name only once the program has checked it.
export_job <- function(job, path) {
  if (!is.character(path) || length(path) != 1) fail("export must be the name of a file")
  files <- tempfile(c("gpufit", "gpufit"), c(dirname(path), tempdir()))
  on.exit(unlink(files))
  if (!suppressWarnings(file.create(files[1]))) fail(paste("cannot write", path))
  write_job(job, files[1], gzfile)
  ended <- run_program(c(paste0("--data=", files[1]), "--dry-run", paste0("--out=", tempfile())), files[2])
  if (ended$status != 0) fail_on_job(sub("^gpufit: error: ", "", toString(ended$said)), files[1], job)
  if (!suppressWarnings(file.rename(files[1], path))) fail(paste("cannot write", path))
}

# Nothing is returned, or left in `out`, until the user's own code has confirmed it.
run_job <- function(job, settings) {
  folder <- tempfile("gpufit-job")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  file <- file.path(folder, paste0(make.names(job$model$name), ".job"))
  write_job(job, file)
  said <- list()
  fit <- withCallingHandlers(
    do.call(gpufit, c(list(file), settings)),
    warning = function(one) {
      said[[length(said) + 1]] <<- one
      invokeRestart("muffleWarning")
    },
    gpufit_error = function(error) fail_on_job(conditionMessage(error), file, job)
  )
  withCallingHandlers(
    confirm_results(job, fit),
    gpufit_error = function(error) unlink(file.path(fit$folder, c(fit$run$files, "run.json")))
  )
  for (one in said) warning(one)
  fit
}
