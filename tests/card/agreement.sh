#!/usr/bin/env bash
# Runs the self-test and the tests that need a card on the virtual card in $1, which fails them for
# any bad access, race, unwritten read or missing wait.
set -euo pipefail
card=$1

# With its arrays apart, the card knows the bounds of each.
GPUFIT_CUDA_APART=1 "$card/gpufit" selftest --backend cuda
VCARD_DEFER=1 VCARD_FUSE=1 "$card/gpufit" selftest --backend cuda
VCARD_DEFER=1 VCARD_REVERSE=1 GPUFIT_CUDA_APART=1 "$card/gpufit" selftest --backend cuda
VCARD_DEFER=1 "$card/gpufish_tests" --gtest_filter='*NeedsCudaCard*' | tee "$card/tests.log"
if grep -q SKIPPED "$card/tests.log"; then exit 1; fi

# Management trials, whose refits have their own data and starts, end as they do on the CPU.
for backend in cpu cuda; do
  "$card/gpufit" manage --model sca --rule sloped:F40:B60:B42 --years 2 --trials 8 --no-report \
    --backend $backend --out "$card/managed_$backend"
done
paste -d, <(cut -d, -f2,8 "$card/managed_cpu/performance.csv") <(cut -d, -f2,8 "$card/managed_cuda/performance.csv") |
  awk -F, 'NR == 2 { is_alike = ($1 / $3 - 1) ^ 2 < 1e-10 && $2 + $4 == 0 } END { exit !is_alike }'
