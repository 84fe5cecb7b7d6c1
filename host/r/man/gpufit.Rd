\name{gpufit}
\alias{gpufit}
\alias{gpufit_path}
\alias{read_gpufit}
\title{Run gpufit, and read its results}
\description{
  \code{gpufit} runs one command, inside R. \code{read_gpufit} reads what an earlier run wrote,
  such as a merge on a cluster.

  If the option \code{gpufit.path} or the variable \env{GPUFIT} names a gpufit program, that is run
  in place of the package's own engine. \code{gpufit_path} finds a program from those, or else on the
  \env{PATH}; it is \code{""} if there is none.
}
\usage{
gpufit(data = NULL, model = NULL, ..., command = "fit", out = NULL,
       progress = interactive())
read_gpufit(folder, record = "run.json")
gpufit_path()
}
\arguments{
  \item{data}{A data frame, or the path of a file. Capture records have the columns \code{tag},
    \code{date} and \code{length} (mm). \code{NULL} takes the simulated example.}
  \item{model}{Such as \code{"asmr3"}, \code{"lsmr"} or \code{"sca"}.}
  \item{...}{Any option of the command line, with underscores for hyphens: \code{last_year = 2005}. A flag
    is \code{TRUE}, a list is a vector, \code{columns} may be \code{c(tag = "PIT")}, and a table may be a data frame.}
  \item{command}{\code{"fit"}, \code{"assess"}, \code{"retro"}, \code{"profile"}, \code{"mcmc"},
    \code{"scenarios"}, \code{"simulate"}, \code{"sweep"}, \code{"manage"}, \code{"tabulate"}, \code{"check"},
    \code{"status-quo"}, or \code{"merge"}, whose \code{data} are the shards' folders.}
  \item{progress}{Whether to show the share done and the time left.}
  \item{out, folder}{The folder of results. Without \code{out} no file is written, until the result's
    \code{folder} or \code{report} is looked at. They then go to a temporary folder.}
  \item{record}{The name of the run's record in that folder.}
}
\details{
  Bad input raises an error of class \code{gpufit_error}. Messages on a data frame cite its rows,
  counted from 1. The engine's warnings and doubts become R's warnings. A run that fails is
  still returned, with \code{converged = FALSE}. A long run can be interrupted, and one with
  \code{out} then goes on from where it was when it is called again.

  With \code{"manage"}, \code{rule} may be a function, or a list of names and functions such as
  \code{list("F40", mine = f)}. A function is called once a year, with a data frame that has a row for
  each trial. It returns each trial's catch, or rates of fishing as \code{list(F = ...)}.
}
\value{
  A list of class \code{gpufit}. It has a data frame for each CSV file, such as \code{estimates},
  \code{replicates} and \code{residuals}, in which \code{index} is always text. It also has
  the \code{verdict} (\code{"sound"}, \code{"doubtful"} or \code{"failed"}), its \code{doubts} as a
  data frame of \code{check} and \code{message}, \code{converged}, the record as \code{run}, and the paths \code{folder} and \code{report}.
}
\seealso{\code{\link{summary.gpufit}}}
\examples{
fit <- gpufit(model = "asmr3", replicates = 100, threads = 2)
subset(fit$estimates, quantity == "adults")
}
