\name{gpufit_tmb}
\alias{gpufit_tmb}
\title{Fit a TMB model, and refit its replicates}
\description{
  Fits a model that was made by TMB or RTMB, draws data sets from the fit, refits them all with
  standard errors, and scores their bias and coverage. The model's code is not edited.
}
\usage{
gpufit_tmb(obj, replicates = NULL, data_sets = NULL, lower = obj$lower, upper = obj$upper,
           report = NULL, starts = 0, seed = 1, export = NULL, source = NULL, ...,
           command = "fit", out = NULL, progress = interactive())
}
\arguments{
  \item{obj}{What \code{MakeADFun} returned. It is left as it was.}
  \item{replicates}{How many refits. By default there are none, or one for each of \code{data_sets}.}
  \item{data_sets}{In place of \code{obj$simulate()}: a list, or a function of the replicate's number,
    that gives each replicate's changed data items as a named list. A set may also give the true values
    of parameters or of ADREPORTed values, by name. Any other truth is the fit's.}
  \item{lower, upper}{Bounds of the fixed effects, as for \code{nlminb}, or by the names of some.}
  \item{report}{The names of the ADREPORTed values to keep. The default is all.}
  \item{starts}{How many jittered starts to try. The best wins.}
  \item{seed}{For the data sets, the jitter and MCMC. R's own random numbers are left as they were.}
  \item{export}{A file in which to save the job, for \code{gpufit --data FILE}. The replicates are then
    not run, and the result is the single fit.}
  \item{source}{The model's \code{.cpp} file, in case it must be compiled again and is not beside its
    library.}
  \item{...}{Any option of the program, such as \code{threads}, \code{backend}, \code{parameter} or
    \code{chains}.}
  \item{command}{\code{"fit"}, \code{"profile"} or \code{"mcmc"}.}
  \item{out, progress}{As for \code{\link{gpufit}}.}
}
\details{
  The results are compared with the model's own code, for every replicate. If they differ, as when the
  model branches on its data, or if it uses an operation that gpufit lacks, there is an error of class
  \code{gpufit_error} that names the cause. The manual's page \file{tmb.md} says which models run.
}
\value{
  A list of class \code{gpufit}, as from \code{\link{gpufit}}. \code{coef}, \code{vcov} and \code{logLik}
  are of the fixed effects. \code{estimates} also has the ADREPORTed values and the random effects. With
  replicates, \code{scores} has the bias and coverage, and \code{replicates}, \code{draws},
  \code{standard_errors} and \code{truths} have a row for each, in order.
}
\examples{
\dontrun{
obj <- TMB::MakeADFun(data, parameters, random = "u", DLL = "model")
fit <- gpufit_tmb(obj, replicates = 1000)
fit$scores
}
}
