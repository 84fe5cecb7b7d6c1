# Holds the program's results to the user's own code, at the estimates themselves. `values` are always
# the quantities in the order of estimates.csv.

# A smaller gap than this moves no estimate by a hundredth of its standard error.
objective_slack <- function(objective) 2e-5 + 1e-8 * abs(objective)

# Which of `ours` are not what own(point) gives. The tables have 12 digits, and beside an sd near 0
# the rest matter, so a gap must also be larger than they could make.
unlike <- function(ours, own, point, slack) {
  theirs <- own(point)
  gaps <- abs(ours - theirs)
  if (isTRUE(all(gaps <= slack))) return(logical(length(ours)))
  differs <- !is.na(ours) & !(gaps <= slack) %in% TRUE
  differs & !(gaps <= abs(own(point * (1 + 1e-10 * sin(seq_along(point)))) - theirs)) %in% TRUE
}

branch_text <- function(set) {
  paste(
    "So the model branches on", paste0(paste(c("a parameter", names(set)), collapse = " or on "), ","),
    "by an if, an index or asDouble, or else a function is used outside the range that docs/tmb.md gives.",
    "A tape freezes such a branch, so write it with CppAD::CondExpGt or its like"
  )
}

confirm_objective <- function(job, values, set, where) {
  model <- job$model
  point <- values[job$point_rows]
  ours <- values[job$joint_row]
  own <- function(point) model$objective(point, set)
  if (anyNA(point) || !unlike(ours, own, point, objective_slack(ours))) return(invisible())
  fail(sprintf(
    "%s: %s, the objective is %.10g on the tape but %.10g in the model's own code. %s",
    model$name, where, ours, own(point), branch_text(set)
  ))
}

# The error carries the point, at which a new tape would take the right branches.
confirm_reported <- function(job, values, set, where) {
  model <- job$model
  point <- values[job$point_rows]
  if (anyNA(point) || length(job$reported) == 0) return(invisible())
  ours <- values[sum(!model$is_random) + seq_along(job$reported)]
  own <- function(point) as.vector(model$reported(point, set))[job$kept]
  frozen <- unique(job$reported[unlike(ours, own, point, 1e-8 + 1e-6 * abs(ours))])
  if (length(frozen) == 0) return(invisible())
  message <- sprintf(
    "%s: %s, the tape and the model's code give different values of %s. %s, or leave them out of report =",
    model$name, where, toString(frozen), branch_text(set)
  )
  stop(errorCondition(message, point = point, class = c("gpufit_frozen_report", "gpufit_error")))
}

# TMB's own Laplace approximation shows anything that the object adds to the model's code.
confirm_marginal <- function(job, values, ours) {
  model <- job$model
  point <- stats::setNames(values[job$point_rows], model$names)
  env <- model$own_env()
  env$last.par.best <- env$last.par <- point
  utils::capture.output(theirs <- as.vector(model$obj$fn(point[!model$is_random])))
  if (is.finite(theirs) && abs(ours - theirs) > objective_slack(ours)) {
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

# Reported values cost a new tape each time. So they are checked on the rows in which some fixed effect
# is lowest or highest, which are the likeliest to have crossed a branch.
extreme_rows <- function(job, rows) {
  fixed <- lapply(seq_len(min(25, sum(!job$model$is_random))), function(i) rows[i, ])
  unique(unlist(c(lapply(fixed, which.min), lapply(fixed, which.max))))
}

confirm_draws <- function(job, fit) {
  quantities <- length(job$model$names) + length(job$reported) + 1
  by_column <- function(table) unname(t(as.matrix(table[seq(to = ncol(table), length.out = quantities)])))
  rows <- by_column(fit$draws)
  if (is.null(job$sets)) {
    checked <- unique(round(seq(1, ncol(rows), length.out = 200)))
    confirm <- function(i, how) how(job, rows[, i], list(), paste("at draw", i))
  } else {
    # A replicate with no estimates is checked at its truth.
    needed <- c(job$point_rows, job$joint_row)
    failed <- is.na(colSums(rows[needed, , drop = FALSE]))
    truths <- if (any(failed)) by_column(fit$truths)
    checked <- seq_len(ncol(rows))
    confirm <- function(i, how) {
      number <- fit$draws$replicate[i]
      values <- if (failed[i] && identical(how, confirm_objective)) truths[, i] else rows[, i]
      how(job, values, job$sets$changed[[number]], paste("on replicate", number))
    }
  }
  for (i in checked) confirm(i, confirm_objective)
  for (i in extreme_rows(job, rows)) confirm(i, confirm_reported)
}

confirm_results <- function(job, fit) {
  base <- (if (is.null(fit[["base_estimates"]])) fit[["estimates"]] else fit[["base_estimates"]])$estimate
  confirm_objective(job, base, list(), "at the estimates")
  if (identical(fit$run$status, "converged")) confirm_marginal(job, base, fit$run$objective)
  confirm_reported(job, base, list(), "at the estimates")
  if (!is.null(fit[["draws"]])) confirm_draws(job, fit)
}
