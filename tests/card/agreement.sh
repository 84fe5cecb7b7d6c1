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
