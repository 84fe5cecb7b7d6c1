# Runs the program.

gpufit_path <- function() {
  unname(Sys.which(path.expand(getOption("gpufit.path", Sys.getenv("GPUFIT", "gpufit")))))
}

gpufit <- function(data = NULL, model = NULL, ..., command = "fit", out = tempfile("gpufit"),
                   progress = interactive()) {
  if (!nzchar(gpufit_path())) {
    fail("cannot find the gpufit program; put it on the PATH, or set options(gpufit.path = ...)")
  }
  computing <- c("fit", "retro", "profile", "mcmc", "scenarios", "simulate", "sweep", "assess")
  command <- match.arg(command, c(computing, "tabulate", "status-quo", "check", "merge"))
  scratch <- tempfile("gpufit-call")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  merging <- command == "merge"
  settings <- c(list(data = if (!merging) data, model = model), list(...), list(out = out))
  if (!all(nzchar(names(settings)))) fail("every option needs a name")
  if (isTRUE(progress) && command %in% computing) settings$progress <- TRUE
  words <- c(command, unlist(Map(option_word, names(settings), settings, scratch)))
  if (merging) words <- c(words, "--", path.expand(as.character(data)))

  summary_file <- file.path(scratch, "stdout")
  ended <- run_program(words, summary_file)
  frames <- Filter(is.data.frame, settings)
  if (!ended$status %in% c(0, 2)) {
    said <- sub("^gpufit: (error|warning): ", "", ended$said)
    if (!identical(ended$status, 1L)) said <- c(said, paste("gpufit ended with status", ended$status))
    fail(paste(cite_rows(said, frames, scratch), collapse = "\n"))
  }
  # The folder may hold an earlier run's results.
  if (!any(grepl("^Wrote ", readLines(summary_file), useBytes = TRUE))) {
    fail("gpufit was interrupted before it wrote its results")
  }
  record <- switch(command, simulate = "simulation.json", tabulate = "tables.json", "run.json")
  result <- with_rows(read_gpufit(out, record), frames, scratch)
  for (text in c(result$run$warnings, doubt_lines(result$doubts))) warning(text, call. = FALSE)
  result
}

# It shows the program's progress as it comes, and returns its other messages and its exit status.
run_program <- function(words, summary_file) {
  call <- paste(shQuote(c(gpufit_path(), words)), collapse = " ")
  messages <- pipe(paste("exec", call, "2>&1 >", shQuote(summary_file)), "r")
  on.exit(close(messages))
  said <- character()
  shown <- FALSE
  while (length(line <- readLines(messages, n = 1, encoding = "UTF-8")) > 0) {
    if (!startsWith(line, "gpufit: progress: ")) {
      said <- c(said, line)
    } else {
      message("\r", format(sub("^gpufit: progress: ", "", line), width = 60), appendLF = FALSE)
      shown <- TRUE
    }
  }
  if (shown) message("\r", strrep(" ", 60), "\r", appendLF = FALSE)
  on.exit()
  # As from waitpid: the signal, or 256 times the exit status.
  status <- close(messages)
  if (status %% 256 == 2) fail("gpufit was interrupted before it wrote its results")
  list(said = said, status = as.integer(if (status %% 256 == 0) status %/% 256 else 128 + status %% 128))
}

with_names <- function(text, names) {
  if (is.null(names)) text else ifelse(nzchar(names), paste0(names, "=", text), text)
}

frame_path <- function(name, scratch) file.path(scratch, paste0(make.names(name), ".csv"))

fail <- function(message) stop(errorCondition(message, class = "gpufit_error"))

# As --name=value, so that a value can never pass for an option.
option_word <- function(name, value, scratch) {
  flag <- paste0("--", gsub("[_.]", "-", name))
  if (is.null(value)) return(NULL)
  if (is.data.frame(value)) {
    return(paste0(flag, "=", write_frame(value, frame_path(name, scratch))))
  }
  paste0(flag, "=", paste(value_text(name, value), collapse = ","))
}

value_text <- function(name, value) {
  if (are_formulas(c(value))) return(vapply(c(value), deparse1, ""))
  if (length(value) == 0 || anyNA(value)) fail(paste(name, "is empty or NA"))
  if (is.logical(value) && length(value) == 1) return(tolower(value))
  text <- if (is.numeric(value)) exact_text(value) else plain_text(name, value)
  if (name == "columns") with_names(text, names(value)) else text
}

are_formulas <- function(x) is.list(x) && length(x) > 0 && all(vapply(x, inherits, TRUE, "formula"))

# A formula's tilde is no home folder.
plain_text <- function(name, value) {
  text <- as.character(value)
  if (name %in% c("survival", "capture", "move", "away", "report")) text else path.expand(text)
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
