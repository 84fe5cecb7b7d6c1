# What we ask of a user's TMB object. A point has all its parameters, random ones too, in its order.
# A set is a named list of data items that take the place of the object's own.

tmb_internal <- function(name) utils::getFromNamespace(name, "TMB")

refuse_other_estimators <- function(obj) {
  env <- obj$env
  used <- c(
    "profile" = !is.null(env$profile), "intern" = isTRUE(env$intern), "integrate" = length(env$integrate) > 0,
    "ADreport" = isTRUE(env$ADreport), "MCcontrol" = isTRUE(env$MCcontrol$doMC),
    "LaplaceNonZeroGradient" = isTRUE(env$LaplaceNonZeroGradient),
    "ridge.correct" = !is.null(env$ridge.correct)
  )
  if (any(used)) {
    fail(sprintf("gpufit cannot follow MakeADFun's %s; make the object without it", names(which(used))[1]))
  }
  if (!identical(environment(obj$fn), env)) {
    fail(paste(
      "obj$fn has been replaced, as TMB's normalize() does, and gpufit would fit the model without that",
      "change. Give it the object as MakeADFun made it, with any GMRF left to normalise itself"
    ))
  }
  if (length(obj$par) == 0) fail("the model has no fixed effects to estimate")
}

imported_model <- function(obj, source) {
  if (!requireNamespace("TMB", quietly = TRUE)) fail("gpufit_tmb needs the package TMB")
  if (!is.list(obj) || !is.environment(obj$env) || !is.function(obj$env$parList)) {
    fail("obj must be what MakeADFun returns")
  }
  refuse_other_estimators(obj)
  env <- obj$env
  if (!env$DLL %in% names(getLoadedDLLs())) fail(paste("the model's library,", env$DLL, "is not loaded"))
  is_random <- seq_along(env$par) %in% env$random
  model <- list(
    obj = obj, name = env$DLL, names = names(env$par), is_random = is_random, map = env$map,
    parameters = function(point) env$parList(point[!is_random], point)
  )
  c(model, if (env$DLL == "RTMB") rtmb_calls(model) else compiled_calls(model, source))
}

# Missing cells stay constants, so that the model's tests for them still work.
map_with_items <- function(map, items) {
  for (name in names(Filter(anyNA, items))) {
    map[[name]] <- factor(ifelse(is.na(as.vector(items[[name]])), NA, seq_along(items[[name]])))
  }
  map
}

# Calls work() with the library's settings as our tapes need them. A tape that is played only once is
# made in the quickest way.
with_plain_settings <- function(library, work, is_read = TRUE) {
  before <- TMB::config(DLL = library)
  on.exit(do.call(TMB::config, c(before, DLL = library)))
  TMB::config(
    nthreads = 1, autopar = 0, optimize.instantly = is_read, DLL = library,
    tmbad.atomic_sparse_log_determinant = !is_read
  )
  work()
}

compiled_calls <- function(model, source) {
  env <- model$obj$env
  data <- env$data
  # Factors are numbers by now, and would fail TMB's check a second time.
  object_at <- function(point, data, library, inputs = NULL, reports = FALSE, ...) {
    TMB::MakeADFun(
      structure(data, check.passed = TRUE), c(model$parameters(point), inputs),
      map = map_with_items(model$map, inputs), type = "ADFun", ADreport = reports, DLL = library,
      silent = TRUE, ...
    )
  }
  # With the real data back in it.
  own_env <- function() {
    env$data <- data
    env
  }
  has_reports <- sum(vapply(env$ADreportDims, prod, 0)) > 0
  tapes_from <- function(library, point, items) {
    with_plain_settings(library, function() {
      lapply(c(objective = FALSE, report = TRUE)[c(TRUE, has_reports)], function(reports) {
        object_at(point, data[!names(data) %in% items], library, data[items], reports)
      })
    })
  }
  list(
    data = data, recorded_by = paste("TMB", utils::packageVersion("TMB")),
    own_env = own_env,
    simulate = function(point) {
      own_env()
      model$obj$simulate(point)
    },
    objective = function(point, set = list()) {
      env$data <- replace(data, names(set), set)
      as.vector(env$f(point, type = "double"))
    },
    # Only a tape has these values, so a new one is made at this very point.
    reported = function(point, set = list()) {
      if (!has_reports) return(numeric())
      with_plain_settings(env$DLL, is_read = FALSE, function() {
        own <- replace(data, names(set), set)
        tape <- object_at(point, own, env$DLL, reports = TRUE, checkParameterOrder = FALSE)
        tape$env$f(point)
      })
    },
    tapes = function(point, items) {
      readable_tapes(env$DLL, source, items, function(library, inputs) tapes_from(library, point, inputs))
    }
  )
}

# The user's own library serves if it can. `record` makes the tapes with a given one.
readable_tapes <- function(library, source, items, record) {
  why <- "it was compiled for CppAD, whose tapes cannot be read"
  if (identical(as.vector(.Call("getFramework", PACKAGE = library)), "TMBad")) {
    tapes <- tryCatch(suppressWarnings(record(library, items)), error = function(error) NULL)
    closed <- grep("^(AtomOp|logDet|sexp_to_vector)$", unlist(lapply(tapes, operation_names)), value = TRUE)
    if (!is.null(tapes) && length(closed) == 0) return(tapes)
    why <- if (is.null(tapes)) {
      paste("its own library cannot take", toString(items), "as inputs")
    } else {
      paste("its tape has TMB's", closed[1], "whose inside cannot be read")
    }
  }
  own <- compiled_again(library, source, why)
  attempt <- function(inputs) tryCatch(suppressWarnings(record(own, inputs)), error = identity)
  tapes <- attempt(items)
  if (!inherits(tapes, "error")) return(tapes)
  if (inherits(attempt(character()), "error")) {
    fail(paste("the model's .cpp file does not suit this object; give source =.", conditionMessage(tapes)))
  }
  fixed <- Filter(function(item) inherits(attempt(item), "error"), items)
  fail(paste(
    toString(fixed), "cannot differ between replicates. Only a DATA_VECTOR, DATA_MATRIX, DATA_ARRAY or",
    "DATA_SCALAR can, so read it as one of those, or resample by weights"
  ))
}
