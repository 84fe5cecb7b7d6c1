# On Windows, git checks out each link of tools/engine as a file that names its target. pak and
# pkgbuild run this before they build the package, and it puts a copy in each such file's place.
if (!dir.exists("tools/engine/cmake")) {
  for (link in list.files("tools/engine", recursive = TRUE, full.names = TRUE)) {
    target <- file.path(dirname(link), readLines(link, warn = FALSE))
    unlink(link)
    stopifnot(file.copy(target, dirname(link), recursive = TRUE))
  }
}
