#!/bin/sh
# R CMD check, whose tests and examples run the gpufit in $1. $2 is the source folder.
set -eu
Rscript -e 'library(jsonlite)' 2>/dev/null || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
# An empty repository keeps the check off the network.
mkdir -p repository/src/contrib && touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$folder/repository'))" >profile.R
export GPUFIT="$1" R_PROFILE_USER="$folder/profile.R"

R CMD build "$2/host/r" >/dev/null
R CMD check --no-manual ./*.tar.gz || { cat ./*.Rcheck/tests/*.fail && false; }
grep -qx 'Status: OK' ./*.Rcheck/00check.log

# The manual's R, with the package that the check has installed.
mkdir build && ln -s "$1" build/gpufit
"$1" simulate --recruits 1000 --years 12 --out made >/dev/null
"$1" mcmc --model petersen --iterations 50 >/dev/null 2>&1 || test $? = 2
{
  echo 'captures <- read.csv("made/captures.csv"); options(browser = function(url) NULL)'
  sed -n '/^    library(gpufit/,/^$/p' "$2/docs/install.md"
  sed -n "s/^    Rscript -e '\(.*\)'$/\1/p" "$2/README.md"
  sed -n 's/^    draws <- .*/if (requireNamespace("posterior")) print(dim({&}))/p' "$2/docs/studies.md"
} >manual.R
test "$(wc -l <manual.R)" -gt 10
GPUFIT='' R_LIBS="$folder/gpufit.fisheries.Rcheck" Rscript manual.R
