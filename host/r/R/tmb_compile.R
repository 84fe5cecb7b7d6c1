# Compiles what reading a tape needs, once, into the user's cache.

cache_folder <- function() {
  folder <- getOption("gpufit.cache", tools::R_user_dir("gpufit.fisheries", "cache"))
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  if (file.access(folder, 2) != 0) fail(paste0("cannot write to ", folder, "; set options(gpufit.cache)"))
  folder
}

own_file <- function(name) system.file("tmb", name, package = "gpufit.fisheries", mustWork = TRUE)

# A library's name changes with these files, and with R and TMB.
name_for <- function(stem, files) {
  record <- tempfile()
  on.exit(unlink(record))
  versions <- c(R.version.string, R.home(), format(utils::packageVersion("TMB")))
  writeLines(c(tools::md5sum(files), versions), record)
  paste0("gpufit_", gsub("[^A-Za-z0-9]", "_", stem), "_", substr(tools::md5sum(record), 1, 12))
}

# `build` gives the arguments of a program that makes the library in the current folder. Several R
# processes may be doing the same, so each has a folder of its own until it has finished.
load_cached <- function(name, program, build) {
  if (name %in% names(getLoadedDLLs())) return(name)
  library <- file.path(normalizePath(cache_folder()), paste0(name, .Platform$dynlib.ext))
  if (!file.exists(library)) {
    folder <- tempfile("building", dirname(library))
    dir.create(folder)
    before <- setwd(folder)
    on.exit({
      setwd(before)
      unlink(folder, recursive = TRUE)
    })
    arguments <- build()
    program <- file.path(R.home("bin"), program)
    said <- suppressWarnings(system2(program, arguments, stdout = TRUE, stderr = TRUE))
    if (!file.exists(basename(library))) {
      fail(paste(c("the compiler failed, and said:", utils::tail(said, 20)), collapse = "\n"))
    }
    file.rename(basename(library), library)
  }
  dyn.load(library)
  name
}

value_reader <- function() {
  name <- name_for("values", own_file("values.c"))
  load_cached(name, "R", function() {
    file.copy(own_file("values.c"), paste0(name, ".c"))
    c("CMD", "SHLIB", paste0(name, ".c"))
  })
}

# The copy's lines keep their numbers, so that the compiler's messages fit the user's file.
write_copy <- function(source, copy) {
  code <- readLines(source, warn = FALSE)
  after <- utils::head(grep("^\\s*#\\s*include\\s*[<\"]TMB.hpp", code, useBytes = TRUE), 1)
  if (length(after) > 0) {
    code <- append(code, c(readLines(own_file("plain_tape.h")), paste("#line", after + 1)), after)
  }
  writeLines(code, copy, useBytes = TRUE)
}

compiled_again <- function(library, source, why) {
  path <- getLoadedDLLs()[[library]][["path"]]
  if (is.null(source)) source <- file.path(dirname(path), paste0(library, ".cpp"))
  if (!file.exists(source)) {
    fail(sprintf("the model must be compiled again, because %s. Give source =, as %s is absent", why, source))
  }
  source <- normalizePath(source)
  name <- name_for(library, c(source, path, own_file("plain_tape.h")))
  load_cached(name, "Rscript", function() {
    message(sprintf("gpufit is compiling a copy of %s, once, because %s.", basename(source), why))
    write_copy(source, paste0(name, ".cpp"))
    # The second is where a package keeps its headers.
    headers <- paste0("-I", shQuote(file.path(dirname(source), c(".", "../inst/include"))))
    call <- bquote(TMB::compile(
      .(paste0(name, ".cpp")), flags = .(paste(c("-O0 -w", headers), collapse = " ")), framework = "TMBad",
      openmp = FALSE, libtmb = FALSE, libinit = FALSE
    ))
    writeLines(c(deparse(bquote(.libPaths(.(.libPaths())))), deparse(call)), "compile.R")
    "compile.R"
  })
}
