# Puts a job together: a model's starts, bounds, tapes and data sets.

# As nlminb takes them, or by the names of some parameters.
bounds_of <- function(model, given, otherwise, what) {
  fixed <- model$names[!model$is_random]
  bounds <- rep(otherwise, length(fixed))
  if (is.null(given)) given <- otherwise
  if (!is.numeric(given) || anyNA(given)) fail(paste(what, "must be numbers, with none missing"))
  named <- unique(names(given))
  for (name in if (is.null(named)) NA else named) {
    places <- if (is.na(name)) seq_along(fixed) else which(fixed == name)
    own <- if (is.na(name)) given else given[names(given) == name]
    if (length(places) == 0 || !length(own) %in% c(1, length(places))) {
      which <- if (is.na(name)) "fixed effects" else sprintf("fixed effects named \"%s\"", name)
      fail(sprintf("%s has %d values for %d %s", what, length(own), length(places), which))
    }
    bounds[places] <- own
  }
  replace(rep(otherwise, length(model$names)), !model$is_random, bounds)
}

within_bounds <- function(job, point) pmin(pmax(point, job$lower), job$upper)

# A large but sensible change in each parameter: no more than 30 times what the curvature allows.
scales_at <- function(model, point) {
  env <- model$own_env()
  scales <- pmax(0.5, 0.1 * abs(point))
  slopes <- env$f(point, order = 1)
  for (i in which(!model$is_random)) {
    step <- 1e-6 * scales[i]
    curvature <- abs(env$f(replace(point, i, point[i] + step), order = 1)[i] - slopes[i]) / step
    if (is.finite(curvature)) scales[i] <- max(min(scales[i], 30 / sqrt(curvature)), 1e-6 * scales[i])
  }
  scales
}

new_job <- function(model, lower, upper, report) {
  job <- list(model = model, wanted = report)
  job$lower <- bounds_of(model, lower, -Inf, "lower")
  job$upper <- bounds_of(model, upper, Inf, "upper")
  crossed <- model$names[job$lower >= job$upper]
  if (length(crossed) > 0) fail(paste0("lower is not below upper for ", crossed[1], "; fix it with map"))
  job$start <- job$truth <- within_bounds(job, model$obj$env$last.par.best)
  if (!is.finite(model$objective(job$start))) fail("the objective is not finite at the starting values")
  job$scales <- scales_at(model, job$start)
  job$reach <- ifelse(model$is_random, 0.02, 0.05 * job$scales)
  job
}

# Set by set, the values that are inputs of the tapes.
values_of <- function(job, sets = list(list())) {
  real <- job$model$data[job$items]
  whole <- lapply(sets, function(set) {
    if (identical(names(set), job$items)) set else replace(real, names(set), set)[job$items]
  })
  values <- as.double(unlist(whole, use.names = FALSE))
  if (!anyNA(real, recursive = TRUE)) return(values)
  values[rep(!is.na(unlist(real, use.names = FALSE)), length(sets))]
}

# An ADREPORT of a parameter itself is left out. Any other that has a parameter's name is renamed.
with_reported <- function(job, tape) {
  values <- as.vector(job$model$reported(job$start + job$reach))
  job$reported <- as.character(tape$output_names)
  absent <- setdiff(job$wanted, job$reported)
  if (length(absent) > 0) fail(paste("report has", toString(absent), "which the model does not ADREPORT"))
  job$kept <- is.null(job$wanted) | job$reported %in% job$wanted
  for (name in intersect(job$reported[job$kept], c(job$model$names, "joint_objective"))) {
    own <- job$reported == name
    job$kept[own] <- !identical(values[own], unname(job$start + job$reach)[job$model$names == name])
    job$reported[own] <- paste0(name, "_reported")
  }
  job$reported <- job$reported[job$kept]
  # The quantities are the fixed effects, the reported values, the joint objective and the random effects.
  is_random <- job$model$is_random
  job$joint_row <- sum(!is_random) + length(job$reported) + 1
  job$point_rows <- ifelse(is_random, job$joint_row + cumsum(is_random), cumsum(!is_random))
  job
}

# An item that the model never reads is no input.
with_tapes <- function(job, items) {
  model <- job$model
  job$tapes <- lapply(model$tapes(job$truth, as.character(items)), read_tape)
  job$asked <- items
  owners <- job$tapes$objective$input_names
  job$items <- unique(owners[owners %in% items])
  if (!identical(owners[!owners %in% items], model$names)) {
    fail("the model's .cpp file has other parameters than the object; give source =")
  }
  job$places <- order(order(owners %in% items))
  with_reported(job, job$tapes$report)
}

# Without given sets, a trial draw shows which items to make inputs.
recorded_job <- function(job, sets, has_sets) {
  model <- job$model
  if (is.null(sets)) {
    return(with_tapes(job, if (has_sets) names(changed_items(model, trial_draw(model, job$start), 1, TRUE))))
  }
  job <- with_tapes(job, sets$items)
  check_given_names(model, sets, c(job$reported, job$tapes$report$output_names))
  job
}

about_fit <- function(job, fit, keeps_start) {
  model <- job$model
  rows <- job$point_rows
  job$truth[] <- within_bounds(job, fit$estimates$estimate[rows])
  job$reach <- pmin(fit$estimates$se[rows], ifelse(model$is_random, 0.02, job$scales), na.rm = TRUE)
  if (keeps_start) return(job)
  # A replicate could not leave the plateau on which the log of an sd of 0 lies.
  is_flat <- labels_of(fit$estimates)[rows] %in% unlist(fit$run$on_bounds) & job$truth < -5
  job$start <- ifelse(is_flat, within_bounds(job, model$obj$env$par), job$truth)
  job$scales <- scales_at(model, job$truth)
  job
}

# The program checks each set whose objective it is given. Without `checks_all`, the others wait
# for their estimates.
with_sets <- function(job, sets, checks_all) {
  model <- job$model
  if (!all(sets$items %in% job$asked)) job <- with_tapes(job, sets$items)
  if (length(job$items) == 0) fail(paste("the model does not read", toString(sets$items)))
  if (8 * length(values_of(job)) * length(sets$changed) > 2^30) {
    fail("the replicates' data would pass the limit of 1 GiB; run fewer at a time, with different seeds")
  }
  names <- c(model$names, job$reported)
  stated <- intersect(names, unlist(lapply(sets$truths, names)))
  job$stated <- as.integer(unlist(lapply(stated, function(name) which(names == name))))
  job$stated_values <- lapply(seq_along(sets$truths), function(i) {
    if (length(stated) == 0) return(numeric())
    as.double(unlist(lapply(stated, function(name) {
      values <- free_values(model, name, sets$truths[[i]][[name]])
      if (length(values) != sum(names == name)) {
        fail(sprintf("data set %d must give the %d true values of %s", i, sum(names == name), name))
      }
      values
    })))
  })
  job$sets <- sets
  job$objectives <- rep(NaN, length(sets$changed))
  checked <- seq_along(sets$changed)
  if (!checks_all && length(sets$unknown) == 0) checked <- utils::head(checked, 32)
  for (i in checked) job$objectives[i] <- model$objective(true_point(job, i), sets$changed[[i]])
  job
}

true_point <- function(job, i) {
  is_parameter <- job$stated <= length(job$truth)
  replace(job$truth, job$stated[is_parameter], job$stated_values[[i]][is_parameter])
}
