# Writes a job's file, whose format is in docs/tmb.md.

# The model's own values about the start, and on the first few data sets. At the start itself many
# values are equal, which some models treat apart.
witnesses_of <- function(job) {
  shift <- job$reach * sin(seq_along(job$truth))
  sets <- seq_len(min(3, length(job$objectives)))
  inside <- function(point) ifelse(point > job$lower & point < job$upper, point, job$truth)
  near <- lapply(c(0.01, 1, -1), function(share) inside(job$truth + share * shift))
  Map(function(set, point) {
    changed <- if (set > 0) job$sets$changed[[set]] else list()
    values <- c(job$model$reported(point, changed)[job$kept], job$model$objective(point, changed))
    list(set = set, point = point, values = values)
  }, c(0, 0, 0, sets), c(near, lapply(sets, true_point, job = job)))
}

job_header <- function(job, operations) {
  runs <- function(names) with(rle(names), data.frame(name = values, count = lengths))
  parameters <- runs(job$model$names)
  parameters$random <- job$model$is_random[cumsum(parameters$count)]
  jsonlite::toJSON(auto_unbox = TRUE, list(
    model = job$model$name, recorded_by = job$model$recorded_by, operations = I(operations),
    parameters = parameters, reported = runs(job$reported), redrawn = I(as.character(job$items)),
    simulated = isTRUE(job$sets$is_simulated)
  ))
}

job_bytes <- function(job) {
  witnesses <- witnesses_of(job)
  bytes <- rawConnection(raw(), "wb")
  on.exit(close(bytes))
  put <- function(values, size) {
    writeBin(length(values), bytes, size = 4, endian = "little")
    writeBin(values, bytes, size = size, endian = "little")
  }
  numbers <- function(...) for (values in list(...)) put(as.double(unlist(values, use.names = FALSE)), 8)
  wholes <- function(...) for (values in list(...)) put(as.integer(values), 4)
  operations <- unique(c(job$tapes$objective$names, job$tapes$report$names))
  put_tape <- function(tape, kept) {
    wholes(match(tape$names, operations) - 1L, tape$operand_counts, tape$operands)
    numbers(tape$constants)
    wholes(job$places[tape$inputs] - 1L, tape$outputs[kept])
  }
  writeLines(c("gpufit job 1", enc2utf8(job_header(job, operations))), bytes, useBytes = TRUE)
  numbers(job$start, job$lower, job$upper, job$scales, values_of(job))
  put_tape(job$tapes$objective, TRUE)
  put_tape(job$tapes$report, job$kept)
  numbers(job$objectives, values_of(job, job$sets$changed), job$truth)
  wholes(job$stated - 1L)
  numbers(job$stated_values)
  wholes(which(job$model$names %in% job$sets$unknown) - 1L, vapply(witnesses, `[[`, 0, "set") - 1L)
  for (witness in witnesses) numbers(witness$point, witness$values)
  rawConnectionValue(bytes)
}
