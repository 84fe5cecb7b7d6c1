#!/usr/bin/env bash
# Installs the build in $1 as users would, away from the checkout. $2 and $3 are cmake and cpack.
set -euo pipefail
command -v dpkg-shlibdeps >/dev/null && command -v file >/dev/null || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

"$2" --install "$1" --prefix "$folder/prefix" >/dev/null
"$3" --config "$1/CPackConfig.cmake" -B packages >/dev/null
dpkg-deb --field packages/*.deb Depends | grep -qx 'libc6 ([^,]*)'
dpkg-deb --extract packages/*.deb deb
tar -xzf packages/*.tar.gz
for gpufit in prefix/bin/gpufit deb/usr/bin/gpufit gpufit-fisheries-*/bin/gpufit; do
  "$gpufit" --replicates 1000 --model asmr3 >said
  grep -q '1000 of 1000 converged' said
done

# shellcheck disable=SC1091
source prefix/share/bash-completion/completions/gpufit
completed() {
  COMP_WORDS=(gpufit "$@") COMP_CWORD=$# COMPREPLY=()
  _gpufit
  echo "${COMPREPLY[*]}"
}
test "$(completed re)" = retro
test "$(completed --model s)" = 'sca sablefish'
test "$(completed retro --pee)" = --peels
test "$(completed --model sca --pee)" = ''

# The returns halve each year, so Z is ln 2; its standard error is that of Poisson regression.
example=deb/usr/share/doc/gpufit-fisheries/docs/own-model
z_is() {
  awk -F, -v z="$1" -v se="$2" -v slack="$3" '$1 == "Z" { ok = ($3 - z) ^ 2 + ($4 - se) ^ 2 < slack ^ 2 }
    END { exit !ok }' gpufit-out/estimates.csv
}
tagfit() { own/tagfit "$@" --model returns --data "$example/returns.csv" >/dev/null; }
# The second is the example of release 0.1, with its hand-written gradient.
for source in "$example" "$(dirname "$0")/released_model"; do
  rm -rf own
  "$2" -S "$source" -B own -DCMAKE_PREFIX_PATH="$folder/deb/usr" >/dev/null
  if [[ $source == "$example" ]] && grep -q CMAKE_CUDA_COMPILER own/CMakeCache.txt; then exit 1; fi
  "$2" --build own >/dev/null
  for study in 'fit --backend reference' 'fit --starts 8' retro 'profile --parameter log_Z'; do
    # shellcheck disable=SC2086
    tagfit $study
    z_is 0.693147 0.027806 2e-6
  done
  tagfit mcmc
  z_is 0.693147 0.027806 0.003
  tagfit --replicates 2000
  z_is 0.693147 0.027806 0.003
  grep -q 'Expected returns' gpufit-out/figure_expected.svg
done

# The manual's model with random effects, against TMB's estimate of its MSY.
"$2" -S "$example/../production-model" -B stock -DCMAKE_PREFIX_PATH="$folder/deb/usr" >/dev/null
"$2" --build stock >/dev/null
stock/stockfit --model production --data "$example/../production-model/stock.csv" --replicates 1000 >/dev/null
grep -q '^msy,,83.836' gpufit-out/estimates.csv
