# Reads a TMBad tape, through the calls that TMB has for printing one.

# `field` is what the method "op" gives for each step.
ask_tape <- function(object, method, field = "") {
  fields <- c("name", "address", "input_size", "output_size")
  asked <- as.list(stats::setNames(as.integer(fields == field), fields))
  tape <- list(object$env$ADFun, method = method, DLL = object$env$DLL, i = 0L)
  do.call(tmb_internal("tape_print"), c(tape, asked))
}

operation_names <- function(object) {
  names <- ask_tape(object, "op", "name")
  kinds <- unique(names)
  trimws(kinds)[match(names, kinds)]
}

# R flushes a file after every character of this text, so it goes to memory.
printed_lines <- function(object, method) {
  text <- rawConnection(raw(), "r+")
  on.exit(close(text))
  sink(text)
  tryCatch(ask_tape(object, method), finally = sink())
  seek(text, 0)
  readLines(text)
}

whole_numbers <- function(lines) {
  words <- unlist(strsplit(lines, " ", fixed = TRUE))
  strtoi(words[nzchar(words)], 10L)
}

printed_places <- function(object, method) whole_numbers(gsub("[^0-9]", " ", printed_lines(object, method)))

# TMB hands its values to a function that stands in for the tape, so the object is spoilt by this.
exact_values <- function(object, count) {
  reader <- value_reader()
  values <- rep(NaN, count)
  .Call(getNativeSymbolInfo("aim_at", reader), values)
  hook <- list(getNativeSymbolInfo("copy_values", reader)$address)
  tmb_internal("TransformADFunObject")(
    object$env$ADFun, "set_compiled", forward_compiled = hook, reverse_compiled = hook
  )
  object$env$f(object$env$par + 1) # at another point, so that the sweep is not skipped
  values
}

# Each step is printed with a line for each of its results. The first ends with its operands.
read_tape <- function(object) {
  names <- operation_names(object)
  operand_counts <- as.integer(ask_tape(object, "op", "input_size"))
  result_counts <- as.integer(ask_tape(object, "op", "output_size"))
  heights <- pmax(1L, result_counts)
  lines <- printed_lines(object, "tape")[(2L + cumsum(heights) - heights)[operand_counts > 0]]
  operands <- whole_numbers(substring(lines, regexpr("(?<=    )\\d++( \\d++)*+$", lines, perl = TRUE)))
  first_values <- cumsum(result_counts) - result_counts
  inputs <- match(first_values[names == "InvOp"], printed_places(object, "inv_index"))
  count <- tmb_internal("info")(object$env$ADFun)$values_size
  if (length(operands) != sum(operand_counts) || anyNA(inputs) || count != sum(result_counts)) {
    fail(paste("the tapes of TMB", utils::packageVersion("TMB"), "are not laid out as gpufit knows them"))
  }
  list(
    names = names, operand_counts = operand_counts, operands = operands, inputs = inputs,
    outputs = printed_places(object, "dep_index"), input_names = names(object$env$par),
    output_names = attr(object$env$ADFun$ptr, "range.names"),
    constants = exact_values(object, count)[1L + first_values[names == "ConstOp"]]
  )
}
