# Holds the program's results to the user's own code, at the estimates themselves.

# A smaller gap than this moves no estimate by a hundredth of its standard error.
objectives_differ <- function(ours, theirs) !isTRUE(abs(ours - theirs) <= 2e-5 + 1e-8 * abs(ours))

# `values` has the quantities in the order of estimates.csv.
confirm_point <- function(job, values, set, where) {
  model <- job$model
  point <- values[point_rows(model, length(values))]
  ours <- values[length(values) - sum(model$is_random)]
  if (anyNA(c(point, ours))) return(invisible())
  theirs <- model$objective(point, set)
  if (!objectives_differ(ours, theirs)) return(invisible())
  # The tables have 12 digits, and beside an sd near 0 the rest matter.
  nudged <- model$objective(point * (1 + 1e-10 * sin(seq_along(point))), set)
  if (isTRUE(abs(ours - theirs) <= abs(nudged - theirs))) return(invisible())
  fail(sprintf(
    paste(
      "%s: %s, the objective is %.10g on the tape but %.10g in the model's own code. So the model",
      "branches on %s, by an if, an index or asDouble, or else a function is used outside the range that",
      "docs/tmb.md gives. A tape freezes such a branch, so write it with CppAD::CondExpGt or its like"
    ),
    model$name, where, ours, theirs, paste(c("a parameter", names(set)), collapse = " or on ")
  ))
}

# TMB's own Laplace approximation shows anything that the object adds to the model's code.
confirm_marginal <- function(job, values, ours) {
  model <- job$model
  point <- stats::setNames(values[point_rows(model, length(values))], model$names)
  env <- model$obj$env
  if (model$name != "RTMB") env$data <- model$data
  env$last.par.best <- env$last.par <- point
  utils::capture.output(theirs <- as.vector(model$obj$fn(point[!model$is_random])))
  if (is.finite(theirs) && objectives_differ(ours, theirs)) {
    fail(sprintf(
      paste(
        "%s: at the estimates, the objective is %.10g, but obj$fn gives %.10g. So the object's tape is",
        "not what its code and data now give: they have changed, or it froze a branch on a parameter.",
        "Make the object again"
      ),
      model$name, ours, theirs
    ))
  }
}

confirm_results <- function(job, fit) {
  quantities <- length(job$model$names) + length(job$reported) + 1
  base <- if (is.null(fit[["base_estimates"]])) fit[["estimates"]] else fit[["base_estimates"]]
  if (is.null(job$sets) || !is.null(fit[["base_estimates"]])) {
    confirm_point(job, base$estimate, list(), "at the estimates")
    if (identical(fit$run$status, "converged")) confirm_marginal(job, base$estimate, fit$run$objective)
  }
  if (is.null(fit[["draws"]])) return(invisible())
  by_column <- function(table) t(as.matrix(table[seq(to = ncol(table), length.out = quantities)]))
  values <- by_column(fit$draws)
  if (is.null(job$sets)) {
    for (i in unique(round(seq(1, ncol(values), length.out = 200)))) {
      confirm_point(job, values[, i], list(), paste("at draw", i))
    }
    return(invisible())
  }
  # A replicate with no estimates is checked at its truth.
  needed <- c(point_rows(job$model, quantities), quantities - sum(job$model$is_random))
  failed <- is.na(colSums(values[needed, , drop = FALSE]))
  values[, failed] <- by_column(fit$truths[failed, ])
  for (i in seq_len(ncol(values))) {
    number <- fit$draws$replicate[i]
    confirm_point(job, values[, i], job$sets$changed[[number]], paste("on replicate", number))
  }
}
