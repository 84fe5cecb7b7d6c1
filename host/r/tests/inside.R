# What is particular to the engine inside R.
library(gpufit.fisheries)
if (nzchar(Sys.getenv("GPUFIT"))) quit(save = "no")
error_of <- function(call) tryCatch(call, gpufit_error = conditionMessage)
files <- function() list.files(c(".", tempdir()), recursive = TRUE, all.files = TRUE, include.dirs = TRUE)

# Nothing is written until the report is asked for.
before <- files()
captures <- gpufit(command = "simulate", recruits = 500, years = 8)$captures
fit <- gpufit(captures, "cjs", replicates = 20)
shown <- capture.output(print(fit), summary(fit), coef(fit), confint(fit), BIC(fit))
copy <- fit
copy$note <- "mine"
stopifnot(identical(files(), before), any(grepl("browseURL", shown)))
stopifnot(file.exists(fit$report), identical(dirname(copy$report), fit$folder))
stopifnot(identical(read_gpufit(fit$folder), fit))

# The tables are those that read.csv finds in the files, to the last bit.
on_disk <- read.csv(file.path(fit$folder, "estimates.csv"))
stopifnot(identical(on_disk$estimate, fit$estimates$estimate), identical(on_disk$se, fit$estimates$se))
stopifnot(identical(read.csv(file.path(fit$folder, "replicates.csv")), fit$replicates))

stopifnot(identical(jsonlite::read_json(file.path(fit$folder, "run.json"), simplifyVector = TRUE), fit$run))

# A saved result keeps its tables.
saved <- unserialize(serialize(gpufit(captures, "cjs"), NULL))
stopifnot(identical(saved$estimates, fit$base_estimates), file.exists(saved$report))

# Two years, each with one count of recaptures, and a parameter.
tallies <- data.frame(
  year = 2020:2021, released = 1000, fishery_day = 0, fishery_examined = 500, fishery_recaptured = 50,
  fishery_catch = 500
)
fit <- gpufit(tallies, "petersen", natural_mortality = 0)
stopifnot(nobs(fit) == 2, all.equal(BIC(fit), 2 * fit$run$objective + 2 * log(2)))

# Rows are counted past line breaks, and left-out rows are listed.
captures$remark <- c("two\nlines", rep("", nrow(captures) - 1))
captures$length[5] <- "long"
stopifnot(
  grepl("data, row 5", error_of(gpufit(captures, "cjs"))),
  grepl('missing = "long"', error_of(gpufit(captures, "cjs"))),
  identical(suppressWarnings(gpufit(captures, "cjs", skip_bad_rows = TRUE))$left_out$row, 5L),
  grepl("did you mean --model", error_of(gpufit(modle = "cjs"))),
  nzchar(error_of(gpufit(data.frame(), "cjs"))), nzchar(error_of(gpufit(captures[0, ], "cjs"))),
  is.null(gpufit(model = "cjs", dry_run = TRUE))
)

# A function can be a harvest rule, and its own error reaches the caller.
manage <- function(rule) {
  gpufit(model = "sca", command = "manage", rule = rule, years = 3, trials = 20, threads = 2)
}
sloped <- function(x) list(F = x$F40 * pmin(1, x$ssb / x$reference_ssb))
managed <- manage(list("sloped:F40:B40", mine = sloped, function(x) 250))
catches <- managed$performance$mean_catch
stopifnot(
  identical(managed$performance$rule, c("sloped:F40:B40", "mine", "own")),
  abs(catches[2] / catches[1] - 1) < 1e-6, catches[3] == 250,
  any(grepl("mine", capture.output(print(managed)))),
  identical(tryCatch(manage(function(x) stop("its own")), error = conditionMessage), "its own"),
  grepl("gave NA for trial 1", error_of(manage(function(x) NA_real_)))
)

# Ctrl-C stops a run of many minutes, and the next one works.
if (.Platform$OS.type == "unix") {
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  ended <- tryCatch(
    gpufit(model = "sca", command = "mcmc", warmup = 1e6, threads = 2),
    interrupt = function(cause) "interrupted"
  )
  stopifnot(identical(ended, "interrupted"), gpufit(model = "petersen")$converged)
}
