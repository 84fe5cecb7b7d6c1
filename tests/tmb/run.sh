#!/bin/sh
# Tests gpufit_tmb with the R and the TMB that are on the PATH, and then runs the manual's tutorial.
# $1 is the program, and $2 the source folder.
set -eu
Rscript -e 'library(jsonlite); library(TMB); library(RcppEigen)' 2>/dev/null || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp "$2"/tests/tmb/kinds.* "$2"/docs/tmb-model/ricker.cpp "$folder"
mkdir "$folder/library"
cd "$folder"
unset GPUFIT MAKEFLAGS
R CMD build "$2/host/r" >/dev/null
GPUFIT_ENGINE=${1%/*} R CMD INSTALL --no-docs --library=library ./*.tar.gz >log 2>&1 || { cat log && false; }
echo 'CXXFLAGS = -O0 -w' >Makevars
export R_LIBS="$folder/library:${R_LIBS-}" R_USER_CACHE_DIR="$folder" R_MAKEVARS_USER="$folder/Makevars"

Rscript "$2/tests/tmb/check.R"
if Rscript -e "library(RTMB)" 2>/dev/null; then Rscript "$2/tests/tmb/rtmb.R"; fi

# shellcheck disable=SC2016
sed -n '/^```r$/,/^```$/{/^```/!p}' "$2/docs/tmb-tutorial.md" >tutorial.R
# shellcheck disable=SC2016
echo 'stopifnot(fit$verdict == "sound", abs(fit$scores$coverage - 0.94) < 0.04, nrow(boot$draws) == 200)' >>tutorial.R
Rscript tutorial.R
GPUFIT=$1 Rscript tutorial.R
"$1" --data ricker.job --shard 0/4 --out part0 >/dev/null
