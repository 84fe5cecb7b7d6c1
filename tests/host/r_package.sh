#!/bin/sh
# R CMD check, with the engine of the build that the gpufit in $1 is from. $2 is the source folder.
set -eu
Rscript -e 'library(jsonlite)' 2>/dev/null || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
# An empty repository keeps the check off the network.
mkdir -p repository/src/contrib && touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$folder/repository'))" >profile.R
# R would take the files that it has open for the job server of the make that runs these tests.
unset GPUFIT MAKEFLAGS
export GPUFIT_ENGINE="${1%/*}" R_PROFILE_USER="$folder/profile.R"
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=false

R CMD build "$2/host/r" >/dev/null
R CMD check --as-cran --no-manual ./*.tar.gz || { cat ./*.Rcheck/00install.out ./*.Rcheck/tests/*.fail && false; }
if grep -E '^Status: .*(WARNING|ERROR)' ./*.Rcheck/00check.log; then exit 1; fi
export R_LIBS="$folder/gpufit.fisheries.Rcheck"

# The tarball has every source of the engine.
tar -xzf ./*.tar.gz
for part in cmake host kernels models; do
  diff -r -x r -x python -x cli "$2/$part" "gpufit.fisheries/tools/engine/$part"
done

GPUFIT=$1 Rscript "$2/host/r/tests/gpufit.R" >log 2>&1 || { cat log && false; }
Rscript "$2/tests/r/same_tables.R" "$1" "$2/data/examples/trout.csv"

# The manual's R.
"$1" simulate --recruits 1000 --years 12 --out made >/dev/null
"$1" mcmc --model petersen --iterations 50 >/dev/null 2>&1 || test $? = 2
{
  echo 'captures <- read.csv("made/captures.csv"); options(browser = function(url) NULL)'
  sed -n '/^    library(gpufit/,/^$/p' "$2/docs/r-and-python.md"
  sed -n "s/^    Rscript -e '\(.*\)'$/\1/p" "$2/README.md"
  # shellcheck disable=SC2016
  sed -n '/^```r$/,/^```$/{/^`/!p}' "$2/docs/management.md"
  sed -n 's/^    draws <- .*/if (requireNamespace("posterior")) print(dim({&}))/p' "$2/docs/studies.md"
} >manual.R
test "$(wc -l <manual.R)" -gt 10
Rscript manual.R
