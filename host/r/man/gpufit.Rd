\name{gpufit}
\alias{gpufit}
\alias{gpufit_path}
\alias{read_gpufit}
\title{Run gpufit, and read its results}
\description{
  \code{gpufit} runs one command of the program. \code{read_gpufit} reads what an earlier run wrote,
  such as a merge on a cluster. \code{gpufit_path} finds the program, from the option
  \code{gpufit.path}, the variable \env{GPUFIT} or the \env{PATH}; it is \code{""} if there is none.
}
\usage{
gpufit(data = NULL, model = NULL, ..., command = "fit", out = tempfile("gpufit"),
       progress = interactive())
read_gpufit(folder, record = "run.json")
gpufit_path()
}
\arguments{
  \item{data}{A data frame, or the path of a file. Capture records have the columns \code{tag},
    \code{date} and \code{length} (mm). \code{NULL} takes the program's simulated example.}
  \item{model}{Such as \code{"asmr3"}, \code{"lsmr"} or \code{"sca"}.}
  \item{...}{Any option of the program, with underscores for hyphens: \code{last_year = 2005}. A flag
    is \code{TRUE}, a list is a vector, \code{columns} may be \code{c(tag = "PIT")}, and a table may be a data frame.}
  \item{command}{\code{"fit"}, \code{"assess"}, \code{"retro"}, \code{"profile"}, \code{"mcmc"},
    \code{"scenarios"}, \code{"simulate"}, \code{"sweep"}, \code{"tabulate"}, \code{"check"},
    \code{"status-quo"}, or \code{"merge"}, whose \code{data} are the shards' folders.}
  \item{progress}{Whether to show the share done and the time left.}
  \item{out, folder}{The folder of results. The default lasts only as long as R does.}
  \item{record}{The name of the run's record in that folder.}
}
\details{
  Bad input raises an error of class \code{gpufit_error}. Messages on a data frame cite its rows,
  counted from 1. The program's warnings and doubts become R's warnings. A run that fails is
  still returned, with \code{converged = FALSE}.
}
\value{
  A list of class \code{gpufit}. It has a data frame for each CSV file, such as \code{estimates},
  \code{replicates} and \code{residuals}, in which \code{index} is always text. It also has
  the \code{verdict} (\code{"sound"}, \code{"doubtful"} or \code{"failed"}), its \code{doubts} as a
  data frame of \code{check} and \code{message}, \code{converged}, the record as \code{run}, and the paths \code{folder} and \code{report}.
}
\seealso{\code{\link{summary.gpufit}}}
\examples{
if (nzchar(gpufit_path())) {
  fit <- gpufit(model = "asmr3", replicates = 100, threads = 2)
  subset(fit$estimates, quantity == "adults")
}
}
