# The engine reads a data frame as a file. These turn its lines back into rows.

# The header is on line 1, and a cell may hold line breaks. Row 0 is the header.
row_on_line <- function(frame, line) {
  breaks <- function(text) {
    has <- grepl("\n", text, fixed = TRUE, useBytes = TRUE)
    replace(integer(length(text)), has, lengths(gregexpr("\n", text[has], fixed = TRUE, useBytes = TRUE)))
  }
  texts <- Filter(function(column) is.character(column) || is.factor(column), unclass(frame))
  extra <- Reduce(`+`, lapply(texts, function(column) breaks(as.character(column))), 0)
  heights <- rep_len(1 + extra, nrow(frame))
  findInterval(line, 2 + sum(breaks(names(frame))) + cumsum(heights) - heights)
}

renumber <- function(text, pattern, frame, before) {
  has <- grepl(pattern, text, perl = TRUE)
  if (!any(has)) return(text)
  places <- gregexpr(pattern, text[has], perl = TRUE)
  regmatches(text[has], places) <- lapply(regmatches(text[has], places), function(found) {
    rows <- row_on_line(frame, as.numeric(sub(".*[^0-9]", "", found)))
    sprintf("%s%s", before, ifelse(rows == 0, "names", paste("row", rows)))
  })
  text
}

# `places` has what the engine calls the files of some `settings`.
cite_rows <- function(text, settings, places) {
  frames <- settings[vapply(settings, is.data.frame, TRUE)]
  for (name in names(frames)) {
    path <- places[[name]]
    own <- grepl(path, text, fixed = TRUE) | (length(frames) == 1 & grepl("line ", text, fixed = TRUE))
    if (!any(own)) next
    cited <- renumber(text[own], paste0("\\Q", path, "\\E:[0-9]+"), frames[[name]], paste0(name, ", "))
    cited <- renumber(cited, "\\bline [0-9]+", frames[[name]], "")
    text[own] <- gsub(path, name, cited, fixed = TRUE)
  }
  text
}

with_rows <- function(result, settings, places) {
  if (length(places) == 0 || length(result$run$warnings) + nrow(result$doubts) == 0) return(result)
  if (length(result$run$warnings) > 0) {
    result$run$warnings <- cite_rows(result$run$warnings, settings, places)
  }
  cited <- cite_rows(result$doubts$message, settings, places)
  if (!identical(cited, result$doubts$message)) result$run$doubts$message <- result$doubts$message <- cited
  for (table in c("left_out", "doubtful")) {
    if (is.null(result[[table]]) || !is.data.frame(settings[["data"]])) next
    result[[table]]$row <- row_on_line(settings[["data"]], result[[table]]$line)
  }
  result
}
