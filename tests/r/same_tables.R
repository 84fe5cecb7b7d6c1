# The main job and assess give the same tables in R as on the command line.
# Its arguments are the program, and the trout example.
library(gpufit.fisheries)
arguments <- commandArgs(TRUE)
tables <- function(result) Filter(is.data.frame, unclass(result))
by_program <- function(...) {
  out <- tempfile()
  stopifnot(system2(arguments[1], shQuote(c(..., "--out", out)), stdout = FALSE, stderr = FALSE) == 0)
  read_gpufit(out)
}

main <- suppressWarnings(gpufit(model = "asmr3", replicates = 1000))
trout <- gpufit(read.csv(arguments[2]), command = "assess", adult_length = 160)
stopifnot(
  length(tables(main)) > 4, length(tables(trout)) > 4,
  identical(tables(main), tables(by_program("--model", "asmr3", "--replicates", "1000"))),
  identical(tables(trout), tables(by_program("assess", "--data", arguments[2], "--adult-length", "160")))
)
