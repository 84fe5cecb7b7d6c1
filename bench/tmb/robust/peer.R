# Times parametric refits of the robust design in TMB, on records from bench/rivers.py.
#
#   Rscript peer.R RECORDS REPLICATES BUILD_FOLDER
#
# It prints the base fit's objective and the CPU seconds of each form's loop alone. Each replicate
# starts from the base fit, whose Hessian makes the parameters round. The counts share one tape.
here <- dirname(normalizePath(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))))
given <- commandArgs(TRUE)
dir.create(given[3], showWarnings = FALSE)
invisible(file.copy(list.files(here, "[ch]pp$", full.names = TRUE), given[3], copy.date = TRUE))
for (form in c("counts", "histories")) {
  TMB::compile(file.path(given[3], paste0(form, ".cpp")), flags = "-O3 -w", framework = "TMBad")
  dyn.load(TMB::dynlib(file.path(given[3], form)))
}

records <- read.csv(given[1])
season <- as.integer(factor(substr(records$date, 1, 4)))
site <- as.integer(factor(records$reach))
sites <- max(site)
cells <- max(season) * sites
trips <- 3
records$cell <- factor((season - 1) * sites + site, seq_len(cells + 1))
visits <- unique(records[order(records$tag, records$cell), c("tag", "cell")])
following <- c(as.integer(visits$cell)[-1], cells + 1)
following[c(diff(visits$tag) != 0, TRUE)] <- cells + 1
fates <- unclass(table(visits$cell, factor(following, seq_len(cells + 1))))[seq_len(cells), ]
totals <- cbind(table(visits$cell), table(records$cell))[seq_len(cells), ]

obj <- TMB::MakeADFun(
  list(fates = array(1.0 * fates, dim(fates)), totals = 1.0 * totals, trips = trips),
  list(
    survival = rep(0, sites), by_season = rep(-1, max(season)), by_site = rep(0, sites - 1),
    moves = rep(-2, sites * (sites - 1)), away = c(-1, 0)
  ),
  DLL = "counts", silent = TRUE
)
base <- nlminb(obj$par, obj$fn, obj$gr, control = list(iter.max = 1000, eval.max = 2000))
root <- backsolve(chol(obj$he(base$par)), diag(length(base$par)))
truth <- obj$report(base$par)
from <- function(z) base$par + drop(root %*% z)

search <- function(own) {
  fit <- nlminb(0 * base$par, function(z) own$fn(from(z)), function(z) own$gr(from(z)) %*% root)
  plogis(from(fit$par)[1])
}

refit_counts <- function() {
  for (cell in seq_len(cells)) {
    fish <- totals[cell, 1]
    times <- rmultinom(1, fish, dbinom(seq_len(trips), trips, truth$capture[cell]))
    totals[cell, 2] <- sum(times * seq_len(trips))
    if (cell <= cells - sites) fates[cell, ] <- rmultinom(1, fish, truth$chances[cell, ])
  }
  obj$env$data$fates[] <- fates
  obj$env$data$totals[] <- totals
  search(obj)
}

marks <- as.integer(visits$cell[!duplicated(visits$tag)]) - 1
reached <- t(apply(rbind(truth$step, 0), 1, cumsum))
start <- obj$env$parList(base$par)
refit_histories <- function() {
  seen <- times <- matrix(0L, length(marks), max(season))
  state <- rep(2 * sites + 1, length(marks)) # which is dead, or not yet marked
  for (now in seq_len(max(season))) {
    state <- 1 + rowSums(runif(length(state)) > reached[state, ])
    is_new <- marks %/% sites == now - 1
    state[is_new] <- marks[is_new] %% sites + 1
    p <- ifelse(state <= sites, truth$capture[(now - 1) * sites + pmin(state, sites)], 0)
    times[, now] <- qbinom(runif(length(p), is_new * (1 - p)^trips), trips, p)
    seen[, now] <- state * (times[, now] > 0)
  }
  key <- drop((seen * (trips + 1) + times) %*% 16^(seq_len(max(season)) - 1))
  kept <- !duplicated(key)
  fish <- tabulate(match(key, key[kept]))
  data <- list(seen = seen[kept, ], times = times[kept, ], fish = fish, trips = trips)
  search(TMB::MakeADFun(data, start, DLL = "histories", silent = TRUE, checkParameterOrder = FALSE))
}

set.seed(1)
replicates <- as.integer(given[2])
counts <- system.time(survivals <- replicate(replicates, refit_counts()))
histories <- system.time(others <- replicate(replicates / 10, refit_histories()))
results <- c(
  objective = base$objective, counts = sum(counts[1:2]), histories = 10 * sum(histories[1:2]),
  counts_spread = sd(survivals), histories_spread = sd(others)
)
cat(sprintf("result %s %.10g\n", names(results), results), sep = "")
