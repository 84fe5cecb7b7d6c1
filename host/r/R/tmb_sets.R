# Each replicate's data, and what is known of its truth.

# The user's own stream of random numbers is left as it was.
with_seed <- function(seed, work) {
  before <- globalenv()$.Random.seed
  on.exit({
    rm(".Random.seed", envir = globalenv())
    if (!is.null(before)) assign(".Random.seed", before, globalenv())
  })
  set.seed(seed)
  work()
}

# As TMB takes them; NULL for anything else.
as_numbers <- function(x) {
  if (is.factor(x)) as.double(x) - 1 else if (is.numeric(x) || is.logical(x)) as.double(x)
}

# The item in the model's own shape, or NULL if it is as the model has it. `refuse` takes the cause
# of a fault.
changed_item <- function(real, given, is_simulated, refuse) {
  new <- as_numbers(given)
  if (is.null(new) || !is.numeric(real)) {
    if (is_simulated || isTRUE(all.equal(given, real, check.attributes = FALSE))) return(NULL)
    refuse("cannot change, since only vectors, matrices and arrays of numbers can")
  }
  is_reshaped <- min(length(dim(real)), length(dim(given))) > 1 & !identical(dim(given), dim(real))
  if (any(length(new) != length(real), is_reshaped)) {
    refuse("has another size or shape than in the model. One tape serves all, so resample by weights")
  }
  if (!anyNA(list(real, new), recursive = TRUE)) {
    attributes(new) <- attributes(real)
    return(if (!identical(new, real)) new)
  }
  changed_beside_missing(real, new, is_simulated, refuse)
}

# A simulator may fill a missing cell, which then stays missing.
changed_beside_missing <- function(real, new, is_simulated, refuse) {
  missing <- is.na(real)
  if (any(if (is_simulated) is.na(new) & !is.nan(new) & !missing else is.na(new) != missing)) {
    refuse("has missing values in other places than in the model. One tape serves all, so use weights of 0")
  }
  new <- new[!missing]
  if (!identical(new, as.vector(real[!missing]))) replace(real, !missing, new)
}

changed_items <- function(model, set, number, is_simulated) {
  changed <- list()
  for (name in names(model$data)[names(model$data) %in% names(set)]) {
    refuse <- function(cause) fail(sprintf("data set %d: %s %s", number, name, cause))
    changed[[name]] <- changed_item(model$data[[name]], set[[name]], is_simulated, refuse)
  }
  changed
}

# The free values of a parameter that is given whole, as the map has them.
free_values <- function(model, name, value) {
  map <- model$map[[name]]
  if (is.null(map) || length(value) != length(map)) return(as.double(value))
  as.double(value)[match(seq_len(nlevels(map)), as.integer(map))]
}

gathered <- function(changed, truths, is_simulated) {
  items <- unique(unlist(lapply(changed, names)))
  list(changed = changed, truths = truths, items = as.character(items), is_simulated = is_simulated)
}

given_sets <- function(model, data_sets, count, seed) {
  set_at <- data_sets
  if (is.list(data_sets)) set_at <- function(i) data_sets[[i]]
  if (length(formals(set_at)) == 0) set_at <- function(i) data_sets()
  sets <- with_seed(seed, function() {
    lapply(seq_len(count), function(i) {
      set <- set_at(i)
      if (!is.list(set) || sum(nzchar(unique(names(set)))) != length(set)) {
        fail(sprintf("data set %d is not a list of data items, each with a name of its own", i))
      }
      list(changed = changed_items(model, set, i, FALSE), others = set[!names(set) %in% names(model$data)])
    })
  })
  gathered(lapply(sets, `[[`, "changed"), lapply(sets, `[[`, "others"), FALSE)
}

# A set may have whatever else the model reports, as one from obj$simulate() does.
check_given_names <- function(model, sets, reported) {
  env <- model$obj$env
  others <- setdiff(unlist(lapply(sets$truths, names)), c(names(env$parameters), reported))
  if (length(others) > 0) others <- setdiff(others, names(trial_draw(model, env$last.par.best)))
  if (length(others) > 0) {
    known <- toString(names(model$data))
    fail(sprintf("data_sets has %s, which the model does not. Its data are %s", toString(others), known))
  }
  if (length(sets$items) == 0) fail("none of data_sets differs from the model's own data")
}

# A model may be unable to draw from its starting values.
trial_draw <- function(model, point) {
  with_seed(1, function() tryCatch(suppressWarnings(model$simulate(point)), error = function(error) list()))
}

simulated_sets <- function(model, truth, count, seed) {
  effects <- unique(model$names[model$is_random])
  sets <- with_seed(seed, function() {
    lapply(seq_len(count), function(i) {
      set <- model$simulate(truth)
      list(changed = changed_items(model, set, i, TRUE), effects = set[names(set) %in% effects])
    })
  })
  found <- gathered(lapply(sets, `[[`, "changed"), lapply(sets, `[[`, "effects"), TRUE)
  if (length(found$items) == 0) {
    fail(paste(
      "obj$simulate() gives none of the model's data afresh. Draw them in SIMULATE blocks, and REPORT them",
      "under their own names (in RTMB, mark them with OBS), or give data_sets ="
    ))
  }
  is_drawn <- function(name) {
    drawn <- free_values(model, name, found$truths[[1]][[name]])
    length(drawn) == sum(model$names == name) && !identical(drawn, unname(truth[model$names == name]))
  }
  drawn <- Filter(is_drawn, effects)
  found$truths <- lapply(found$truths, `[`, drawn)
  found$unknown <- Filter(function(name) !is_held(model, truth, name, found$items), setdiff(effects, drawn))
  found
}

# Effects that are drawn afresh leave the data as they are, whatever values they are given.
is_held <- function(model, truth, name, items) {
  draw <- function(point) trial_draw(model, point)[items]
  usual <- draw(truth)
  places <- which(model$names == name)
  parts <- split(places, ceiling(8 * seq_along(places) / length(places)))
  all(vapply(parts, function(part) !identical(draw(replace(truth, part, truth[part] + 2)), usual), NA))
}
