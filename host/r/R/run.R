# Runs a command.

gpufit <- function(data = NULL, model = NULL, ..., command = "fit", out = NULL,
                   progress = interactive()) {
  command <- match.arg(command, c(computing_commands, "tabulate", "status-quo", "check", "merge"))
  merging <- command == "merge"
  settings <- c(list(data = if (!merging) data, model = model), list(...), list(out = out))
  if (!all(nzchar(names(settings)))) fail("every option needs a name")
  if (merging) settings$folders <- data
  settings <- settings[!vapply(settings, is.null, TRUE)]
  run <- if (uses_program()) call_program else call_engine
  if (uses_program() && length(split_rules(settings[["rule"]])$functions) > 0) {
    fail("a function can be a rule only in the package's own engine; unset gpufit.path and GPUFIT")
  }
  result <- run(command, settings, isTRUE(progress))
  if (is.null(result)) return(invisible())
  for (text in c(result$run$warnings, doubt_lines(result$doubts))) warning(text, call. = FALSE)
  result
}

computing_commands <- c(
  "fit", "retro", "profile", "mcmc", "scenarios", "simulate", "sweep", "assess", "manage"
)

fail <- function(message) stop(errorCondition(message, class = "gpufit_error"))

# It is NULL for a dry run.
call_engine <- function(command, settings, progress) {
  rules <- split_rules(settings[["rule"]])
  settings$rule <- rules$words
  inputs <- input_bytes(settings)
  places <- stats::setNames(sprintf("<%s>", names(inputs)), names(inputs))
  names(inputs) <- places
  task <- .Call(C_start_task, command, setting_texts(settings, places), inputs, !is.null(settings[["out"]]))
  on.exit(.Call(C_end_task, task))
  shown <- ""
  while (!is.null(text <- .Call(C_wait_for_task, task))) {
    if (progress && text != shown) show_progress(shown <- text)
    answer_rule(task, rules$functions)
    # R looks for Ctrl-C here.
    Sys.sleep(0)
  }
  if (nzchar(shown)) show_progress("")
  ended <- .Call(C_task_result, task)
  if (nzchar(ended$error)) fail(cite_rows(ended$error, settings, places))
  if (nzchar(ended$echoed)) message(cite_rows(ended$echoed, settings, places))
  if (length(ended$files) == 0) return(if (progress) message(ended$summary, appendLF = FALSE))
  with_rows(result_in_memory(ended$files, settings[["out"]]), settings, places)
}

show_progress <- function(text) {
  message("\r", format(text, width = 60), if (!nzchar(text)) "\r", appendLF = FALSE)
}
