# R's values, as the engine takes them.

# The files that are given in memory: data frames, and raw vectors.
input_bytes <- function(settings) {
  inputs <- settings[vapply(settings, function(value) is.data.frame(value) || is.raw(value), TRUE)]
  lapply(inputs, function(value) {
    if (is.raw(value)) value else .Call(C_frame_bytes, lapply(value, plain_column))
  })
}

plain_column <- function(column) {
  if (!is.null(dim(column)) && NCOL(column) != 1) fail("a column of a data frame cannot itself be a table")
  if (inherits(column, "Date")) return(.Date(as.double(column)))
  if (inherits(column, "POSIXt")) return(format(column, "%Y-%m-%d %H:%M:%OS3"))
  if (is.numeric(column) && !inherits(column, "integer64")) as.double(column) else as.character(column)
}

# `places` has what the engine calls each file that is in memory.
setting_texts <- function(settings, places) {
  texts <- lapply(seq_along(settings), function(i) {
    name <- names(settings)[i]
    if (name %in% names(places)) return(places[[name]])
    text <- value_text(name, settings[[i]])
    if (name == "folders") text else paste(text, collapse = ",")
  })
  names(texts) <- chartr("_.", "--", names(settings))
  texts
}

value_text <- function(name, value) {
  if (are_formulas(c(value))) return(vapply(c(value), deparse1, ""))
  if (length(value) == 0 || anyNA(value)) fail(paste(name, "is empty or NA"))
  if (is.logical(value) && length(value) == 1) return(tolower(value))
  text <- if (is.numeric(value)) exact_text(value) else plain_text(name, value)
  if (name == "columns") with_names(text, names(value)) else text
}

with_names <- function(text, names) {
  if (is.null(names)) text else ifelse(nzchar(names), paste0(names, "=", text), text)
}

are_formulas <- function(x) is.list(x) && length(x) > 0 && all(vapply(x, inherits, TRUE, "formula"))

# A formula's tilde is no home folder.
plain_text <- function(name, value) {
  text <- as.character(value)
  if (name %in% c("survival", "capture", "move", "away", "report")) text else path.expand(text)
}

# With the digits that a data frame's numbers get.
exact_text <- function(x) {
  strsplit(rawToChar(.Call(C_frame_bytes, list(x = as.double(x)))), "\n", fixed = TRUE)[[1]][-1]
}
