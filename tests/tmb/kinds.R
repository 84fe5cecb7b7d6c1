# Objects of the models in kinds.cpp, and TMB's own fits of them.

kinds_data <- function(kind) {
  set.seed(3)
  group <- rep(0:11, 3)
  y <- rnorm(12, 0, 0.8)[1 + group] + matrix(rnorm(108, rep(c(1, -0.5, 0.2), each = 36), 0.5), 36)
  y[5, 2] <- NA
  band <- Matrix::bandSparse(12, k = -1:1, diagonals = list(rep(-0.4, 11), rep(1.2, 12), rep(-0.4, 11)))
  list(kind = kind, y = y, sd = 0.5, group = group, neighbours = band, unread = 1)
}

kinds_object <- function(kind, changed = list(), random = "u", ...) {
  data <- replace(kinds_data(kind), names(changed), changed)
  starts <- list(mean = numeric(3), log_sd = 0, u = numeric(12))
  TMB::MakeADFun(data, starts, random = random, DLL = "kinds", silent = TRUE, ...)
}

# The fixed effects, the ADREPORTed values and the random effects.
tmb_fit <- function(obj, ...) {
  search <- nlminb(obj$par, obj$fn, obj$gr, control = list(rel.tol = 1e-13), ...)
  rows <- summary(TMB::sdreport(obj, search$par))
  effects <- length(obj$par) + seq_along(obj$env$random)
  rows <- rows[c(setdiff(seq_len(nrow(rows)), effects), effects), ]
  list(objective = search$objective, name = rownames(rows), estimate = rows[, 1], se = rows[, 2])
}
