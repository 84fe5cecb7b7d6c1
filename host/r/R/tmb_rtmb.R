# The calls of tmb_model.R, for a model that RTMB made from an R function. Its data items are those
# that the function marks with OBS().

rtmb_calls <- function(model) {
  internal <- function(name) utils::getFromNamespace(name, "RTMB")
  env <- model$obj$env
  own <- attr(env$data, "func")
  data <- as.list(env$obs)
  observe <- function(set) for (name in names(set)) internal("OBS_ENV")$set(name, set[[name]])
  evaluate <- function(point, set) {
    internal("clear_all")()
    on.exit(internal("clear_all")())
    observe(set)
    objective <- own(model$parameters(point))
    reported <- lapply(internal("ADREPORT_ENV")$result(), as.vector)
    list(objective = as.vector(objective), reported = unlist(reported, use.names = FALSE))
  }
  tape_of <- function(point, items, reports) {
    with_inputs <- function(all) {
      observe(all[items])
      own(all[!names(all) %in% items])
    }
    internal("MakeADFun")(
      with_inputs, c(model$parameters(point), data[items]),
      map = map_with_items(model$map, data[items]), ADreport = reports, silent = TRUE
    )
  }
  list(
    data = data, recorded_by = paste("RTMB", utils::packageVersion("RTMB")),
    own_env = function() env,
    simulate = function(point) model$obj$simulate(point),
    objective = function(point, set = list()) evaluate(point, set)$objective,
    reported = function(point, set = list()) as.double(evaluate(point, set)$reported),
    tapes = function(point, items) {
      before <- internal("TapeConfig")()
      on.exit(internal("TapeConfig")(before))
      internal("TapeConfig")(atomic = "enable", vectorize = "disable")
      kinds <- c(objective = FALSE, report = TRUE)[c(TRUE, length(evaluate(point, list())$reported) > 0)]
      tryCatch(
        with_plain_settings("RTMB", function() lapply(kinds, tape_of, point = point, items = items)),
        error = function(error) {
          fail(sprintf(
            "RTMB cannot record the model with %s as inputs, which one tape for all replicates needs: %s",
            toString(items), conditionMessage(error)
          ))
        }
      )
    }
  )
}
