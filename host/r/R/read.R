# Reads a folder of results.

read_gpufit <- function(folder, record = "run.json") {
  path <- file.path(folder, record)
  if (!file.exists(path)) fail(paste("there are no results:", path, "does not exist"))
  run <- jsonlite::read_json(path, simplifyVector = TRUE)
  files <- grep("\\.csv$", run$files, value = TRUE)
  tables <- lapply(file.path(folder, files), read_table)
  names(tables) <- sub("\\.csv$", "", files)
  folder <- normalizePath(folder)
  about <- list(
    converged = length(run$shortfalls) == 0, verdict = verdict_of(run), doubts = doubts_of(run),
    run = run, folder = folder,
    report = if ("report.html" %in% run$files) file.path(folder, "report.html")
  )
  structure(c(tables, about), class = "gpufit")
}

# Release 0.1.0 made no checks, so only its failures have a verdict.
verdict_of <- function(run) {
  if (length(run$shortfalls) > 0) return("failed")
  if (is.null(run[["verdict"]])) NA_character_ else run[["verdict"]]
}

doubts_of <- function(run) {
  if (length(run[["doubts"]]) > 0) return(run[["doubts"]])
  data.frame(check = character(), message = character())
}

doubt_lines <- function(doubts) sprintf("%s: %s", doubts$check, doubts$message)

# These tables can be large, and have no text. Their first columns count the rows.
read_numbers <- function(path) {
  frame <- utils::read.csv(path, colClasses = "double", check.names = FALSE, encoding = "UTF-8")
  counts <- names(frame) %in% c("replicate", ".chain", ".iteration", ".draw")
  frame[counts] <- lapply(frame[counts], as.integer)
  frame
}

# Names stay text, even where they look like numbers or like NA.
read_table <- function(path) {
  if (basename(path) %in% c("truths.csv", "standard_errors.csv", "draws.csv")) return(read_numbers(path))
  frame <- utils::read.csv(
    path, colClasses = "character", check.names = FALSE, na.strings = character(), encoding = "UTF-8"
  )
  texts <- c("quantity", "index", "parameter", "tag", "gear", "trip", "fleet", "scenario", "reason", "option")
  for (i in seq_along(frame)) {
    column <- sub("^'([-=+@\t\r])", "\\1", frame[[i]])
    if (!names(frame)[i] %in% texts) column <- utils::type.convert(column, as.is = TRUE)
    frame[[i]] <- if (is.logical(column) && all(is.na(column))) as.double(column) else column
  }
  frame
}
