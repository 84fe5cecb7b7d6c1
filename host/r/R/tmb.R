# Fits a user's TMB model, and refits its replicates.

gpufit_tmb <- function(obj, replicates = NULL, data_sets = NULL, lower = obj$lower, upper = obj$upper,
                       report = NULL, starts = 0, seed = 1, export = NULL, source = NULL, ...,
                       command = "fit", out = NULL, progress = interactive()) {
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
  usual <- list(replicates = count, draws = TRUE)
  if (count > 0) settings <- utils::modifyList(usual, settings, keep.null = TRUE)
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
  first <- suppressWarnings(first_fit(job, c(single, no_report = TRUE)))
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

call_with_job <- function(job, settings, bytes) {
  withCallingHandlers(do.call(gpufit, c(list(bytes), settings)), gpufit_error = function(error) {
    fail(gsub("<data>", job$model$name, conditionMessage(error), fixed = TRUE))
  })
}

# The file takes its name only once the engine has checked it.
export_job <- function(job, path) {
  if (!is.character(path) || length(path) != 1) fail("export must be the name of a file")
  draft <- tempfile("gpufit", dirname(path))
  on.exit(unlink(draft))
  if (!suppressWarnings(file.create(draft))) fail(paste("cannot write", path))
  bytes <- job_bytes(job)
  call_with_job(job, list(dry_run = TRUE, progress = FALSE), bytes)
  packed <- gzfile(draft, "wb")
  tryCatch(writeBin(bytes, packed), finally = close(packed))
  if (!suppressWarnings(file.rename(draft, path))) fail(paste("cannot write", path))
}

# Nothing is returned, or left in `out`, until the user's own code has confirmed it.
run_job <- function(job, settings) {
  bytes <- job_bytes(job)
  said <- list()
  fit <- withCallingHandlers(
    call_with_job(job, settings, bytes),
    warning = function(one) {
      said[[length(said) + 1]] <<- one
      invokeRestart("muffleWarning")
    }
  )
  withCallingHandlers(
    confirm_results(job, fit),
    gpufit_error = function(error) {
      if (!.Call(C_is_waiting, fit$folder)) unlink(file.path(fit$folder, fit$run$files))
    }
  )
  for (one in said) warning(one)
  fit
}
