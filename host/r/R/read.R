# Results, from a folder or from the engine's own memory.

read_gpufit <- function(folder, record = "run.json") {
  path <- file.path(folder, record)
  if (!file.exists(path)) fail(paste("there are no results:", path, "does not exist"))
  bytes_of <- function(name) readBin(file.path(folder, name), "raw", file.size(file.path(folder, name)))
  run <- record_of(bytes_of(record))
  whole <- normalizePath(folder)
  new_result(run, bytes_of, whole, file.path(whole, "report.html"))
}

# The record is the last of the files.
result_in_memory <- function(files, out) {
  run <- record_of(files[[length(files)]])
  bytes_of <- function(name) files[[name]]
  if (!is.null(out)) {
    whole <- normalizePath(out)
    return(new_result(run, bytes_of, whole, file.path(whole, "report.html")))
  }
  paths <- lazy_paths(files)
  new_result(run, bytes_of, paths$folder, paths$report)
}

# The files are written, to a temporary folder, when either path is first looked at.
lazy_paths <- function(files) {
  folder <- NULL
  written <- function() {
    if (is.null(folder)) {
      place <- tempfile("gpufit")
      dir.create(place)
      Map(writeBin, files, file.path(place, names(files)))
      folder <<- normalizePath(place)
      files <<- NULL
    }
    folder
  }
  force(files)
  report <- function() file.path(written(), "report.html")
  list(folder = .Call(C_lazy_path, written), report = .Call(C_lazy_path, report))
}

record_of <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  simplified(jsonlite::parse_json(text))
}

# What jsonlite's own simplifying makes of a record, in a fifth of its time.
simplified <- function(items) {
  if (length(items) == 0) return(items)
  if (!is.null(names(items))) {
    inner <- vapply(items, is.list, TRUE)
    items[inner] <- lapply(items[inner], simplified)
    return(items)
  }
  if (!is.list(items[[1]])) return(unlist(replace(items, lengths(items) == 0, NA)))
  keys <- names(items[[1]])
  frame_of(`names<-`(lapply(keys, function(key) unlist(lapply(items, `[[`, key))), keys))
}

new_result <- function(run, bytes_of, folder, report) {
  files <- run$files[endsWith(run$files, ".csv")]
  tables <- lapply(files, function(name) frame_of(.Call(C_table_columns, name, bytes_of(name))))
  names(tables) <- substr(files, 1, nchar(files) - 4)
  about <- list(
    converged = length(run$shortfalls) == 0, verdict = verdict_of(run), doubts = doubts_of(run),
    run = run, folder = folder, report = if ("report.html" %in% run$files) report
  )
  structure(c(tables, about), class = "gpufit")
}

frame_of <- function(columns) {
  class(columns) <- "data.frame"
  `attr<-`(columns, "row.names", .set_row_names(length(.subset2(columns, 1))))
}

# Release 0.1.0 made no checks, so only its failures have a verdict.
verdict_of <- function(run) {
  if (length(run$shortfalls) > 0) return("failed")
  if (is.null(run[["verdict"]])) NA_character_ else run[["verdict"]]
}

doubts_of <- function(run) {
  if (length(run[["doubts"]]) > 0) return(run[["doubts"]])
  frame_of(list(check = character(), message = character()))
}

doubt_lines <- function(doubts) sprintf("%s: %s", doubts$check, doubts$message)
