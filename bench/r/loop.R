# For bench/in_process.py. Its arguments are a file of records, the number of fits and the model.
# It prints the seconds of the second loop, and the megabytes that it added.
library(gpufit.fisheries)
arguments <- commandArgs(TRUE)
captures <- read.csv(arguments[1])
resident_mb <- function() {
  gc()
  scan("/proc/self/statm", quiet = TRUE)[2] * 4096 / 1e6
}
for (loop in 1:2) {
  before <- resident_mb()
  start <- Sys.time()
  for (i in seq_len(as.integer(arguments[2]))) {
    estimates <- suppressWarnings(gpufit(captures, arguments[3], threads = 1))$estimates
  }
  seconds <- as.double(Sys.time() - start, units = "secs")
}
cat(seconds, resident_mb() - before, "\n")
