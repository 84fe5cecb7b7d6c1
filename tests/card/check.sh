#!/usr/bin/env bash
# scripts/check-card passes a sound card, and fails a faulty or absent one. The virtual card in $1
# plays each. $2 is the source.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
GPUFIT_CARD_FOLDER=$folder/packed "$2/scripts/check-card" pack "$1/gpufit"
mv packed carried
# Nothing but the folder's own libraries and the system's is needed.
if LD_LIBRARY_PATH=carried/lib:carried/lib/system ldd carried/gpufit | grep '=>' | grep -v '=> carried/'; then
  exit 1
fi

# Stand-ins for NVIDIA's tools, which need a real card.
mkdir tools
printf '#!/bin/sh\necho "no driver"; exit 1\n' | tee tools/ncu >tools/compute-sanitizer
chmod +x tools/*
check() { PATH=$folder/tools:$PATH python3 carried/check_card.py --replicates 8 --enlarge 3 --out results "$@" >said; }
fails() {
  if check "${@:2}"; then return 1; fi
  grep -q 'The check FAILED' results/report.md
  grep -Eq "$1" results/report.md
}

check --only main,simulate
grep -q '^| main | 8 | .* | ok |$' results/report.md
grep -q '^| main | 24 | .* | ok |$' results/report.md
grep -q 'ncu did not work' results/report.md
grep -q 'The check passed' results/report.md

VCARD_DRIVER=0 fails 'start-up: .*no NVIDIA driver'
VCARD_FAIL_AT=3 fails 'start-up: .*timed out'
# The start-up's one replicate takes fewer launches than this, and the other jobs more.
VCARD_FAIL_AT=45 fails 'sca: exit status 1: .*timed out' --only sca
VCARD_WRONG=1 fails 'main: .*replicates have another status or objective' --only main
fails 'stopped after' --only main --replicates 100000 --seconds 5
printf '#!/bin/sh\necho "Invalid __global__ read in run_blocks"; exit 99\n' >tools/compute-sanitizer
fails 'memcheck on main: it found a fault' --only main
