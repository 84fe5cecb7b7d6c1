\name{summary.gpufit}
\alias{summary.gpufit}
\alias{print.gpufit}
\alias{print.summary.gpufit}
\alias{plot.gpufit}
\alias{coef.gpufit}
\alias{vcov.gpufit}
\alias{logLik.gpufit}
\alias{nobs.gpufit}
\alias{confint.gpufit}
\alias{residuals.gpufit}
\alias{as.data.frame.gpufit}
\title{Look at the results of gpufit}
\description{
  \code{print} and \code{summary} give the verdict on convergence, and then the main estimates.
  \code{plot} draws one quantity with its 95\% intervals, or a sweep's bias in its last year.
  \code{coef}, \code{vcov} and \code{logLik} are those of the base fit, even with replicates or MCMC.
  \code{confint} gives the run's own intervals, and \code{residuals} the column \code{residual} of the
  table \code{residuals}. \code{AIC} and \code{BIC} work through \code{logLik}, whose \code{nobs} is the
  number of residuals. For tagging models those are cells of counts, not fish. For a TMB model it is \code{NA}.
}
\usage{
\method{print}{gpufit}(x, digits = 4, ...)
\method{summary}{gpufit}(object, ...)
\method{print}{summary.gpufit}(x, digits = 4, ...)
\method{plot}{gpufit}(x, quantity = NULL, ...)
\method{coef}{gpufit}(object, ...)
\method{vcov}{gpufit}(object, ...)
\method{confint}{gpufit}(object, parm = seq_along(coef(object)), level = 0.95, ...)
\method{residuals}{gpufit}(object, ...)
\method{logLik}{gpufit}(object, ...)
\method{nobs}{gpufit}(object, ...)
\method{as.data.frame}{gpufit}(x, ...)
}
\arguments{
  \item{x, object}{What \code{\link{gpufit}} returned.}
  \item{parm}{Names of any estimates, as \code{"adults"} or \code{"adults[2009]"}; or places of parameters.}
  \item{level}{Only 0.95.}
  \item{digits}{Significant digits.}
  \item{quantity}{Its name in the estimates. The default is the model's main one.}
  \item{...}{For \code{print} or \code{plot}.}
}
\details{
  \code{logLik} is minus the objective. That includes the model's priors and penalties, and may leave
  out constants, so compare only fits with the same data and likelihood. \code{vcov} is \code{NA} for a
  parameter on a bound, and everywhere unless the Hessian is positive definite.
}
\value{
  \code{as.data.frame} gives the estimates, a sweep's scores or a simulation's truth.
}
\examples{
fit <- gpufit(model = "petersen")
summary(fit)
plot(fit)
sqrt(diag(vcov(fit)))
}
