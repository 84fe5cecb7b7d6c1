# Methods for results.

labels_of <- function(rows) {
  ifelse(nzchar(rows$index), paste0(rows$quantity, "[", rows$index, "]"), rows$quantity)
}

# The base fit's parameters, whatever replicates or draws there are.
parameter_rows <- function(object) {
  count <- object$run[["parameters"]]
  if (is.null(count)) fail(paste("gpufit", object$run$command, "has no single fit"))
  rows <- object[["base_estimates"]]
  utils::head(if (is.null(rows)) object[["estimates"]] else rows, count)
}

is_imported <- function(object) identical(object$run$settings[["model"]], "tmb")

# TMB gives every element of a vector the vector's name.
parameter_names <- function(object, rows) if (is_imported(object)) rows$quantity else labels_of(rows)

coef.gpufit <- function(object, ...) {
  rows <- parameter_rows(object)
  stats::setNames(rows$estimate, parameter_names(object, rows))
}

vcov.gpufit <- function(object, ...) {
  rows <- parameter_rows(object)
  covariance <- as.matrix(object$correlation[-1]) * outer(rows$se, rows$se)
  dimnames(covariance) <- rep(list(parameter_names(object, rows)), 2)
  covariance
}

logLik.gpufit <- function(object, ...) {
  count <- nrow(parameter_rows(object))
  objective <- object$run$objective
  value <- if (is.null(objective)) NA_real_ else -objective
  structure(value, df = count, nobs = nobs(object), class = "logLik")
}

# Each observation has a residual. A TMB tape does not tell its observations from its other data.
nobs.gpufit <- function(object, ...) {
  if (is.null(object[["residuals"]]) || is_imported(object)) NA_integer_ else nrow(object$residuals)
}

# The program works out its own intervals, which are of 95%.
confint.gpufit <- function(object, parm = seq_along(coef(object)), level = 0.95, ...) {
  if (!isTRUE(all.equal(level, 0.95))) fail("gpufit's intervals are of 95%; use the draws for others")
  if (is.numeric(parm)) parm <- labels_of(parameter_rows(object))[parm]
  rows <- object[["estimates"]]
  if (is.null(rows)) fail(paste("gpufit", object$run$command, "has no single fit"))
  labels <- labels_of(rows)
  chosen <- unlist(lapply(parm, function(name) {
    own <- which(labels == name | rows$quantity == name)
    if (length(own) == 0) fail(paste("there is no estimate of", name))
    own
  }))
  matrix(
    c(rows$lower[chosen], rows$upper[chosen]),
    ncol = 2, dimnames = list(labels[chosen], c("2.5 %", "97.5 %"))
  )
}

residuals.gpufit <- function(object, ...) {
  rows <- object[["residuals"]]
  if (is_imported(object)) fail("a TMB tape has no residuals; use TMB's oneStepPredict")
  if (is.null(rows)) fail(paste("gpufit", object$run$command, "has no single fit"))
  rows$residual
}

as.data.frame.gpufit <- function(x, ...) {
  for (name in c("performance", "estimates", "scores", "truth", "goodness_of_fit")) {
    if (!is.null(x[[name]])) return(x[[name]])
  }
  data.frame(file = file.path(x$folder, x$run$files))
}

is_managed <- function(x) !is.null(x[["performance"]])

summary.gpufit <- function(object, ...) {
  rows <- as.data.frame(object)
  headline <- object$run[["headline"]]
  if (is_managed(object)) {
    rows <- rows[c(names(rows)[1:8], "truth", "scale")]
  } else if (!is.null(headline)) {
    rows <- rows[rows$quantity %in% headline, ]
  }
  shown <- colSums(!is.na(rows)) > 0 & !endsWith(names(rows), "_se")
  structure(list(run = object$run, table = rows[shown]), class = "summary.gpufit")
}

failure_stamp <- function(run) {
  if (all(run$shortfalls == "the data flatly contradict the settings")) "FAILED" else "NOT CONVERGED"
}

print_verdict <- function(run) {
  cat("gpufit", run$command, run$settings[["model"]], "\n")
  if (isTRUE(run[["simulated_example"]])) cat("These are the simulated example data.\n")
  if (!is.na(verdict_of(run))) cat("Verdict: ", verdict_of(run), "\n", sep = "")
  if (length(run$shortfalls) > 0) cat(failure_stamp(run), "\n", sep = "")
  for (text in doubt_lines(doubts_of(run))) cat("- ", text, "\n", sep = "")
  if (!is.null(run[["status"]])) {
    cat("Base fit: ", run[["status"]], ", objective ", format(run$objective, nsmall = 5), "\n", sep = "")
  }
  for (unit in intersect(c("replicates", "trials", "refits"), names(run))) {
    cat(run[[paste0(unit, "_converged")]], "of", run[[unit]], unit, "converged\n")
  }
  for (text in run$warnings) cat("Warning:", text, "\n")
}

print.summary.gpufit <- function(x, digits = 4, ...) {
  print_verdict(x$run)
  print(x$table, digits = digits, row.names = FALSE, ...)
  invisible(x)
}

print.gpufit <- function(x, digits = 4, ...) {
  brief <- summary(x)
  if (!is.null(x$run[["main_quantity"]]) && !is_managed(x)) {
    brief$table <- brief$table[labels_of(brief$table) == x$run$main_quantity, ]
  }
  brief$table <- utils::head(brief$table, 20)
  print(brief, digits = digits, ...)
  cat("Tables:", names(Filter(is.data.frame, unclass(x))), "\n")
  # To print the path would be to ask for the report.
  report <- if (.Call(C_is_waiting, x$report)) "open it with browseURL(x$report)" else x$report
  if (!is.null(report)) cat("Report:", report, "\n")
  invisible(x)
}

# Each row's value and interval, along its index; for a sweep, its bias, along the designs.
plot_points <- function(x, quantity) {
  rows <- if (is_managed(x)) x$estimates else as.data.frame(x)
  rows <- rows[rows$quantity %in% quantity, ]
  if (nrow(rows) == 0) fail(paste("there is nothing to plot of", quantity))
  if (!is.null(rows[["design"]])) {
    rows <- rows[!duplicated(rows$design, fromLast = TRUE), ]
    half <- 1.96 * rows$bias_se
    return(list(
      x = rows$design, y = 100 * rows$bias, lower = 100 * (rows$bias - half),
      upper = 100 * (rows$bias + half), xlab = "Design", ylab = paste("Bias of", quantity, "(%)")
    ))
  }
  along <- suppressWarnings(as.double(rows$index))
  if (anyNA(along)) along <- seq_along(along)
  list(
    x = along, y = if (is.null(rows[["estimate"]])) rows$value else rows$estimate,
    lower = rows[["lower"]], upper = rows[["upper"]],
    xlab = if (all(along > 1000)) "Year" else "Index", ylab = quantity
  )
}

plot_catch_against_risk <- function(rows, ...) {
  usual <- list(pch = 16, col = "#0072B2", xlab = "Mean catch", ylab = "Chance below", ylim = c(0, 1))
  do.call(graphics::plot, c(list(rows$mean_catch, rows$chance_below), utils::modifyList(usual, list(...))))
  graphics::text(rows$mean_catch, rows$chance_below, rows$rule, pos = 3, xpd = NA)
}

plot.gpufit <- function(x, quantity = NULL, ...) {
  if (is_managed(x) && is.null(quantity)) {
    plot_catch_against_risk(x$performance, ...)
    return(invisible(x))
  }
  if (is.null(quantity)) {
    quantity <- sub("\\[.*", "", c(x$run[["main_quantity"]], as.data.frame(x)$quantity)[1])
  }
  points <- plot_points(x, quantity)
  usual <- list(
    type = "o", pch = 16, col = "#0072B2", xlab = points$xlab, ylab = points$ylab,
    ylim = range(0, points$y, points$lower, points$upper, finite = TRUE),
    main = if (!x$converged) failure_stamp(x$run)
  )
  style <- utils::modifyList(usual, list(...))
  do.call(graphics::plot, c(list(points$x, points$y), style))
  if (!is.null(points$lower)) {
    colour <- grDevices::adjustcolor(style$col, 0.5)
    graphics::segments(points$x, points$lower, points$x, points$upper, col = colour, lwd = 2)
  }
  invisible(x)
}
