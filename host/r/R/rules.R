# Harvest rules that are the user's own functions.

# The functions among `rule`, by name, and the words that the engine takes for all of it.
split_rules <- function(rule) {
  if (is.function(rule)) rule <- list(rule)
  if (!is.list(rule)) return(list(words = rule, functions = list()))
  own <- vapply(rule, is.function, TRUE)
  labels <- if (is.null(names(rule))) character(length(rule)) else names(rule)
  unnamed <- own & !nzchar(labels)
  labels[unnamed] <- if (sum(unnamed) == 1) "own" else paste0("own", seq_len(sum(unnamed)))
  if (anyDuplicated(labels[own]) || any(grepl(",", labels[own], fixed = TRUE))) {
    fail("each function in rule needs a name of its own, without a comma")
  }
  functions <- stats::setNames(rule[own], labels[own])
  rule[own] <- paste0("own:", labels[own])
  list(words = unlist(rule, use.names = FALSE), functions = functions)
}

# If the engine is waiting for a rule.
answer_rule <- function(task, functions) {
  question <- .Call(C_task_question, task)
  if (is.null(question)) return()
  advice <- functions[[question$rule]](frame_of(.Call(C_table_columns, "rule.csv", question$table)))
  are_rates <- is.list(advice) && identical(names(advice), "F")
  if (are_rates || (is.list(advice) && identical(names(advice), "catch"))) advice <- advice[[1]]
  if (!is.numeric(advice)) {
    fail(sprintf("the rule %s must return catches as numbers, or rates as list(F = ...)", question$rule))
  }
  .Call(C_answer_task, task, as.double(advice), are_rates)
}
