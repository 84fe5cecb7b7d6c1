library(gpufit.fisheries)
error_of <- function(call) tryCatch(call, gpufit_error = conditionMessage)
pdf(NULL)

# A data frame gives the fit of the file, with dates as dates and tags as sixteen-digit numbers.
simulated <- gpufit(command = "simulate", recruits = 1500)
from_file <- gpufit(file.path(simulated$folder, "captures.csv"), "asmr3")
records <- simulated$captures
records$date <- as.Date(records$date)
records$tag <- 1e15 + match(records$tag, records$tag)
from_frame <- gpufit(records, "asmr3", replicates = 20, draws = TRUE, by_cohort = FALSE)
stopifnot(
  identical(from_frame$base_estimates, from_file$estimates),
  identical(coef(from_frame), coef(from_file)),
  nrow(from_frame$draws) == 20, "adults[2009]" %in% names(from_frame$draws),
  from_frame$converged, file.exists(from_frame$report),
  identical(read_gpufit(from_file$folder), from_file)
)

# R's own verbs, columns named by a vector, and shards.
adults <- from_file$estimates[from_file$estimates$quantity == "adults", ]
renamed <- records
names(renamed)[names(renamed) == "tag"] <- "chip"
parts <- sapply(0:1, function(i) {
  gpufit(records, "asmr3", replicates = 20, shard = paste0(i, "/2"))$folder
})
stopifnot(
  identical(unname(confint(from_file, "adults")), cbind(adults$lower, adults$upper)),
  grepl("95%", error_of(confint(from_file, level = 0.9))),
  identical(residuals(from_file), from_file$residuals$residual),
  all.equal(AIC(from_file), 2 * (from_file$run$objective + length(coef(from_file)))),
  identical(coef(gpufit(renamed, "asmr3", columns = c(tag = "chip"))), coef(from_file)),
  identical(gpufit(parts, command = "merge")$estimates, from_frame$estimates)
)

# An assessment needs no biology, and finds the simulated adults.
simulated <- gpufit(command = "simulate", recruits = 500, years = 8, adult_length = 217)
assessed <- gpufit(simulated$captures, command = "assess", adult_length = 217, replicates = 20)
truth <- simulated$truth$value[simulated$truth$quantity == "adults_by_length"]
adults <- assessed$estimates[assessed$estimates$quantity == "adults", ]
stopifnot(
  assessed$converged, all(abs(adults$estimate - truth) < 3 * adults$se),
  nrow(assessed$replicates) == 20, setequal(assessed$models$model, c("integrated", "cjs"))
)

# Formulas are R's own, and two trips give Lincoln and Petersen's estimate.
caught <- data.frame(tag = c(1:100, 81:160), date = rep(c("2020-05-01", "2020-06-01"), c(100, 80)))
closed <- gpufit(caught, model = "robust", capture = list(~trip, ~1))
by_trip <- gpufit(caught, model = "robust", capture = ~trip)
stopifnot(setequal(closed$forms$parameters, 1:2), abs(by_trip$abundance$total - 100 * 80 / 20) < 1e-3)

# The pooled Petersen estimate has a closed form, M C / R.
tallies <- data.frame(
  year = 2020, released = 1000, fishery_day = 0, fishery_examined = 500, fishery_recaptured = 50,
  fishery_catch = 500
)
fit <- gpufit(tallies, "petersen", natural_mortality = 0)
stopifnot(
  all.equal(coef(fit), c("log_N[2020]" = log(10000))),
  all.equal(c(vcov(fit)), 1 / 50 - 1 / 500, tolerance = 1e-6),
  all.equal(c(logLik(fit)), 50 * log(0.1) + 450 * log(0.9)),
  attr(logLik(fit), "df") == 1
)

# Times of day are kept, in their own time zone: each of these six is a set of its own.
timed <- data.frame(
  tag = c("A", "B", "C", "A", "B", "D"), length = seq(200, 250, 10),
  date = as.POSIXct(paste0(rep(2001:2002, each = 3), "-12-31 ", c(8, 12, 23), ":00"), tz = "Etc/GMT+8")
)
effort <- gpufit(timed, "lsmr", command = "tabulate")$lsmr_effort
stopifnot(effort$year == 2001:2002, effort$effort == 3)

# No shell reads an argument.
odd <- file.path(tempdir(), "a b'; touch hacked; \"$(touch hacked)\" `touch hacked`")
stopifnot(
  file.exists(gpufit(model = "petersen", out = odd)$report),
  grepl("touch hacked", error_of(gpufit(paste0(odd, ".csv"), "asmr3")), fixed = TRUE),
  !file.exists("hacked")
)

# A program that dies of Ctrl-C never passes an earlier run's results off as its own.
interrupted <- tempfile()
writeLines(c("#!/bin/sh", "exit 2"), interrupted)
Sys.chmod(interrupted, "755")
usual <- options(gpufit.path = interrupted)
stopifnot(grepl("interrupted", error_of(gpufit(model = "petersen", out = fit$folder))))
options(usual)

records$length[3] <- "long"
stopifnot(
  grepl("data, row 3", error_of(gpufit(records, "asmr3"))),
  grepl("--mortality", error_of(gpufit(model = "asmr3", mortality = -1))),
  grepl("needs a name", error_of(gpufit(NULL, "asmr3", 1000)))
)

chains <- function() {
  gpufit(model = "asmr3", command = "mcmc", sampler = "metropolis", iterations = 6, warmup = 0, thin = 1)
}
stopifnot(grepl("not converged", tryCatch(chains(), warning = conditionMessage)))
failed <- suppressWarnings(chains())
stopifnot(!failed$converged, "NOT CONVERGED" %in% capture.output(print(failed)))

swept <- gpufit(command = "sweep", replicates = 5, recruits = 1500)
for (result in list(from_frame, fit, failed, swept, simulated)) {
  stopifnot(any(grepl("adults|N", capture.output(summary(result)))))
  print(plot(result))
}
stopifnot(grepl("no single fit", error_of(coef(swept))))
