# The cases of peer.R, their compilation and one fit.
cases <- list(
  growth = list(model = "growth", redrawn = c("size", "mature")),
  production = list(model = "production", redrawn = "survey"),
  catch_at_age = list(model = "catch_at_age", redrawn = c("log_catch", "log_survey")),
  survey_glmm = list(model = "survey_glmm", redrawn = "count")
)

model_code <- function(model, models) readLines(file.path(models, paste0(model, ".cpp")))

# Compiles the code in the folder `build`, unless it is there, loads it and returns its name.
load_library <- function(name, code, build, framework, flags = "-O2 -w") {
  name <- paste0(name, "_", framework)
  dir.create(build, showWarnings = FALSE, recursive = TRUE)
  before <- setwd(build)
  on.exit(setwd(before))
  file <- paste0(name, ".cpp")
  if (!file.exists(TMB::dynlib(name)) || !identical(readLines(file), code)) {
    writeLines(code, file)
    TMB::compile(file, flags = flags, framework = framework, safebounds = FALSE, safeunload = FALSE)
  }
  if (!name %in% names(getLoadedDLLs())) dyn.load(TMB::dynlib(name))
  name
}

# All the models in one library, since a compilation takes a minute. The data item `model` chooses
# one, and `update` turns on a DATA_UPDATE for each item that is redrawn.
load_all_models <- function(models, build, framework, ...) {
  body_of <- function(case) {
    code <- model_code(case$model, models)
    for (item in case$redrawn) {
      added <- sprintf("\\1 if (update) { DATA_UPDATE(%s); }", item)
      code <- sub(sprintf("(DATA_[A-Z]+\\(%s\\);)", item), added, code)
    }
    c(sprintf('if (model == "%s") {', case$model), code[-seq_len(grep("operator()", code, fixed = TRUE))])
  }
  distinct <- cases[!duplicated(sapply(cases, `[[`, "model"))]
  code <- c(
    "#include <TMB.hpp>", "template <class Type> Type objective_function<Type>::operator()() {",
    "DATA_STRING(model); DATA_INTEGER(update);", unlist(lapply(distinct, body_of), use.names = FALSE),
    "return 0; }"
  )
  load_library("all_models", code, build, framework, ...)
}

case_inputs <- function(case, models) {
  place <- new.env()
  sys.source(file.path(models, paste0(case$model, ".R")), place)
  do.call(place[[paste0(case$model, "_case")]], as.list(case$arguments))
}

make_object <- function(inputs, library, ...) {
  TMB::MakeADFun(
    inputs$data, inputs$parameters,
    map = inputs$map, random = inputs$random, DLL = library, silent = TRUE, ...
  )
}

# nlminb, and then Newton steps, so that the optimum does not depend on the optimiser.
tight_fit <- function(obj) {
  par <- nlminb(obj$par, obj$fn, obj$gr, control = list(iter.max = 1000, eval.max = 2000))$par
  for (step in 1:3) par <- par - solve(optimHess(par, obj$fn, obj$gr), drop(obj$gr(par)))
  obj$fn(par)
  obj$env$last.par.best <- obj$env$last.par
  par
}
