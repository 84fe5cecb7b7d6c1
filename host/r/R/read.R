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
    converged = length(run$shortfalls) == 0, run = run, folder = folder,
    report = if ("report.html" %in% run$files) file.path(folder, "report.html")
  )
  structure(c(tables, about), class = "gpufit")
}

# Names stay text, even where they look like numbers or like NA.
read_table <- function(path) {
  frame <- utils::read.csv(
    path, colClasses = "character", check.names = FALSE, na.strings = character(), encoding = "UTF-8"
  )
  texts <- c("quantity", "index", "parameter", "tag", "gear", "trip", "fleet", "scenario", "reason")
  for (i in seq_along(frame)) {
    column <- sub("^'([-=+@\t\r])", "\\1", frame[[i]])
    if (!names(frame)[i] %in% texts) column <- utils::type.convert(column, as.is = TRUE)
    frame[[i]] <- if (is.logical(column) && all(is.na(column))) as.double(column) else column
  }
  frame
}
