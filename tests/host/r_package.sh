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
