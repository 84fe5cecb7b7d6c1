# Runs the program.

gpufit_path <- function() {
  unname(Sys.which(path.expand(getOption("gpufit.path", Sys.getenv("GPUFIT", "gpufit")))))
}

gpufit <- function(data = NULL, model = NULL, ..., command = "fit", out = tempfile("gpufit")) {
  if (!nzchar(gpufit_path())) {
    fail("cannot find the gpufit program; put it on the PATH, or set options(gpufit.path = ...)")
  }
  command <- match.arg(command, c(
    "fit", "retro", "profile", "mcmc", "scenarios", "simulate", "sweep", "tabulate", "status-quo",
    "check", "assess"
  ))
  scratch <- tempfile("gpufit-call")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  settings <- c(list(data = data, model = model), list(...), list(out = out))
  if (!all(nzchar(names(settings)))) fail("every option needs a name")
  words <- c(command, unlist(Map(option_word, names(settings), settings, scratch)))

  streams <- file.path(scratch, c("stdout", "stderr"))
  status <- system2(gpufit_path(), shQuote(words), stdout = streams[1], stderr = streams[2])
  said <- sub("^gpufit: (error|warning): ", "", readLines(streams[2], encoding = "UTF-8"))
  if (!status %in% c(0, 2)) {
    fail(paste(c(said, if (status != 1) paste("gpufit ended with status", status)), collapse = "\n"))
  }
  # system2 also gives 2 for death by Ctrl-C, and the folder may then hold an earlier run's results.
  if (!any(grepl("^Wrote ", readLines(streams[1]), useBytes = TRUE))) {
    fail("gpufit was interrupted before it wrote its results")
  }
  record <- switch(command, simulate = "simulation.json", tabulate = "tables.json", "run.json")
  result <- read_gpufit(out, record)
  for (text in c(result$run$warnings, doubt_lines(result$doubts))) warning(text, call. = FALSE)
  result
}

fail <- function(message) stop(errorCondition(message, class = "gpufit_error"))

# As --name=value, so that a value can never pass for an option.
option_word <- function(name, value, scratch) {
  flag <- paste0("--", gsub("[_.]", "-", name))
  if (is.null(value)) return(NULL)
  if (is.data.frame(value)) {
    return(paste0(flag, "=", write_frame(value, file.path(scratch, paste0(make.names(name), ".csv")))))
  }
  if (length(value) == 0 || anyNA(value)) fail(paste(name, "is empty or NA"))
  if (is.logical(value) && length(value) == 1) return(paste0(flag, "=", tolower(value)))
  text <- if (is.numeric(value)) exact_text(value) else path.expand(as.character(value))
  paste0(flag, "=", paste(text, collapse = ","))
}

# Whole numbers keep every digit, as they may be tags.
exact_text <- function(x) {
  x <- as.double(x)
  short <- sprintf("%.15g", x)
  text <- ifelse(suppressWarnings(as.double(short)) == x, short, sprintf("%.17g", x))
  ifelse(x == round(x) & abs(x) < 2^53, sprintf("%.0f", x), ifelse(abs(x) < 2^53, text, sprintf("%E", x)))
}

write_frame <- function(frame, path) {
  text <- lapply(frame, function(column) {
    if (inherits(column, "Date")) return(format(column, "%Y-%m-%d"))
    if (inherits(column, "POSIXt")) return(format(column, "%Y-%m-%d %H:%M:%OS3"))
    if (is.numeric(column) && !inherits(column, "integer64")) return(exact_text(column))
    as.character(column)
  })
  utils::write.csv(list2DF(text), path, row.names = FALSE, fileEncoding = "UTF-8")
  path
}
