# Runs a gpufit program in place of the package's own engine, such as one that has a user's model.

gpufit_path <- function() {
  unname(Sys.which(path.expand(getOption("gpufit.path", Sys.getenv("GPUFIT", "gpufit")))))
}

uses_program <- function() !is.null(getOption("gpufit.path")) || nzchar(Sys.getenv("GPUFIT"))

call_program <- function(command, settings, progress) {
  if (!nzchar(gpufit_path())) {
    fail("cannot find the program that gpufit.path or GPUFIT names; unset them to use the package's own")
  }
  scratch <- tempfile("gpufit-call")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  inputs <- input_bytes(settings)
  places <- vapply(names(inputs), function(name) file.path(scratch, paste0(make.names(name), ".csv")), "")
  Map(writeBin, inputs, places)
  if (is.null(settings[["out"]])) settings$out <- tempfile("gpufit")
  if (progress && command %in% computing_commands) settings$progress <- TRUE

  summary_file <- file.path(scratch, "stdout")
  ended <- run_program(program_words(command, setting_texts(settings, places)), summary_file)
  if (!ended$status %in% c(0, 2)) {
    said <- sub("^gpufit: (error|warning): ", "", ended$said)
    if (!identical(ended$status, 1L)) said <- c(said, paste("gpufit ended with status", ended$status))
    said <- cite_rows(said, settings, places)
    for (name in names(places)) said <- gsub(places[[name]], sprintf("<%s>", name), said, fixed = TRUE)
    fail(paste(said, collapse = "\n"))
  }
  if (isTRUE(settings[["dry_run"]])) return(NULL)
  # The folder may hold an earlier run's results.
  if (!any(grepl("^Wrote ", readLines(summary_file), useBytes = TRUE))) {
    fail("gpufit was interrupted before it wrote its results")
  }
  record <- switch(command, simulate = "simulation.json", tabulate = "tables.json", "run.json")
  with_rows(read_gpufit(settings[["out"]], record), settings, places)
}

# As --name=value, so that a value can never pass for an option.
program_words <- function(command, texts) {
  options <- texts[names(texts) != "folders"]
  words <- paste0("--", names(options), "=", vapply(options, paste, "", collapse = ","))
  c(command, words, if (command == "merge") c("--", texts[["folders"]]))
}

# It shows the program's progress as it comes, and returns its other messages and its exit status.
run_program <- function(words, summary_file) {
  if (.Platform$OS.type == "windows") {
    messages <- paste0(summary_file, "-messages")
    status <- system2(gpufit_path(), shQuote(words), stdout = summary_file, stderr = messages)
    said <- readLines(messages, encoding = "UTF-8")
    return(list(said = said[!startsWith(said, "gpufit: progress: ")], status = as.integer(status)))
  }
  call <- paste(shQuote(c(gpufit_path(), words)), collapse = " ")
  messages <- pipe(paste("exec", call, "2>&1 >", shQuote(summary_file)), "r")
  on.exit(close(messages))
  said <- character()
  shown <- FALSE
  while (length(line <- readLines(messages, n = 1, encoding = "UTF-8")) > 0) {
    if (!startsWith(line, "gpufit: progress: ")) {
      said <- c(said, line)
    } else {
      show_progress(sub("^gpufit: progress: ", "", line))
      shown <- TRUE
    }
  }
  if (shown) show_progress("")
  on.exit()
  # As from waitpid: the signal, or 256 times the exit status.
  status <- close(messages)
  if (status %% 256 == 2) fail("gpufit was interrupted before it wrote its results")
  list(said = said, status = as.integer(if (status %% 256 == 0) status %/% 256 else 128 + status %% 128))
}
