# The main job in TMB: ageing-error replicates of ASMR-3 with the survivorship key.
#
#   Rscript peer.R RECORDS.csv REPLICATES WORK_FOLDER
#
# Prints "result name value" lines. Only the replicate loop is timed: compiling, reading, taping and the
# base fit are left out, and no standard errors are computed, all of which favours the peer.

suppressPackageStartupMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1], colClasses = "character")
replicates <- as.integer(arguments[2])
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
template <- normalizePath(file.path(dirname(script), "asmr3.cpp"))

dir.create(arguments[3], showWarnings = FALSE, recursive = TRUE)
setwd(arguments[3])
invisible(file.copy(template, ".", overwrite = TRUE, copy.date = TRUE))
invisible(compile("asmr3.cpp", flags = "-O3", safebounds = FALSE))
dyn.load(dynlib("asmr3"))

ages <- 2:50
mean_length <- 97.5716 + 86.02455 * log(ages)
survival <- exp(-0.13 * 440 / mean_length)

column <- function(...) records[[which(toupper(names(records)) %in% c(...))[1]]]
dates <- column("DATES", "DATE")
time <- if (grepl("/", dates[1])) {
  strptime(dates, "%m/%d/%Y %I:%M:%OS %p", tz = "UTC")
} else {
  strptime(dates, "%Y-%m-%d", tz = "UTC")
}
captures <- data.frame(
  tag = column("TAGNO", "TAG"), time = as.numeric(as.POSIXct(time)),
  length = as.numeric(column("TL", "LENGTH")), year = time$year + 1900 - (time$mon < 3)
)
captures <- captures[captures$length >= 150, ]
captures <- captures[order(captures$tag, captures$time, captures$length), ]
captures <- captures[!duplicated(captures[c("tag", "year")]), ]
captures$year <- as.integer(captures$year - min(captures$year) + 1)
years <- max(captures$year)

# Fish sorted by length let findInterval() start each search next to its last answer.
fish <- captures[!duplicated(captures$tag), ]
fish <- fish[order(fish$length), ]
later <- captures[duplicated(captures$tag), ]
owner <- match(later$tag, fish$tag)
later_cell <- later$year + years * (later$year - fish$year[owner])

lengths <- unique(fish$length)
key <- outer(lengths, mean_length, function(l, mean) dnorm(l, mean, 0.1 * mean))
key <- sweep(key, 2, cumprod(c(1, head(survival, -1))), "*")
cumulative <- pmin(t(apply(key / rowSums(key), 1, cumsum)), 1)
breaks <- as.vector(t(cumulative + seq_along(lengths) - 1))
key_row <- match(fish$length, lengths) - 1L
row_start <- key_row * length(ages)

# The JAX peer starts from these, so that both have the same fish.
keep <- function(name, table) write.table(table, name, row.names = FALSE, col.names = FALSE)
keep("fish.txt", cbind(fish$year - 1, key_row))
keep("later.txt", cbind(later_cell - 1, owner - 1))
keep("key.txt", key / rowSums(key))
keep("survival.txt", survival)

draw_tables <- function() {
  shift <- years * (findInterval(key_row + runif(nrow(fish)), breaks) - row_start)
  # tabulate() ignores cells past the last age.
  count <- function(cell) matrix(as.double(tabulate(cell, years * length(ages))), years)
  list(marks = count(fish$year + shift), recaptures = count(later_cell + shift[owner]))
}

set.seed(1)
model <- MakeADFun(
  c(draw_tables(), list(survival = survival, first_adult = 2L)), list(log_terminal = rep(5, 13)),
  DLL = "asmr3", silent = TRUE
)
warm_start <- nlminb(model$par, model$fn, model$gr)$par
# Scaling by the base fit's curvature cuts the iterations of every refit.
scale <- sqrt(diag(optimHess(warm_start, model$fn, model$gr)))

adults <- numeric(replicates)
converged <- logical(replicates)
seconds <- system.time(for (i in seq_len(replicates)) {
  tables <- draw_tables()
  model$env$data$marks <- tables$marks
  model$env$data$recaptures <- tables$recaptures
  fit <- nlminb(warm_start, model$fn, model$gr, scale = scale)
  adults[i] <- model$report(fit$par)$adults[years]
  converged[i] <- fit$convergence == 0
})

cat(sprintf("result cpu_seconds %.4f\n", seconds[["user.self"]] + seconds[["sys.self"]]))
cat(sprintf("result wall_seconds %.4f\n", seconds[["elapsed"]]))
cat(sprintf("result adults_mean %.2f\nresult adults_spread %.2f\n", mean(adults), sd(adults)))
cat(sprintf("result converged %d\n", sum(converged)))
