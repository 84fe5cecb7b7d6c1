#!/usr/bin/env bash
# Runs the self-test and the tests that need a card on the virtual card, which fails them for any
# bad access, race or unwritten read. Arguments: the source and the build.
set -euo pipefail
source=$1 build=$2
if [[ ! -f $build/CMakeFiles/gpufit.dir/link.txt ]]; then
  echo "This needs a build with CMake's Makefiles"
  exit 77
fi
card=$build/virtual-card
for target in gpufit gpufish_tests; do "$source/tests/virtual-card/link" "$build" "$card" $target; done

for mode in VCARD_FUSE=0 VCARD_FUSE=1 VCARD_REVERSE=1; do
  env "$mode" "$card/gpufit" selftest | tee "$card/selftest.log"
  grep -q '^  cuda  *ok' "$card/selftest.log"
done
"$card/gpufish_tests" --gtest_filter='*NeedsCudaCard*' | tee "$card/tests.log"
if grep -q SKIPPED "$card/tests.log"; then exit 1; fi

# Too little memory is fatal only where the card was asked for by name.
job=(--model sca --replicates 40 --no-report --out "$card/out")
VCARD_MEMORY_KB=1500 "$card/gpufit" "${job[@]}" --device 0 2>&1 | grep 'the CPU'
if VCARD_MEMORY_KB=1500 "$card/gpufit" "${job[@]}" --backend cuda; then exit 1; fi
# A small job is not worth starting a card for, and a large one is.
"$card/gpufit" "${job[@]}" | grep 'on cpu'
"$card/gpufit" simulate --recruits 40 --out "$card/out" | grep 'on cpu'
"$card/gpufit" --model sca --replicates 100000 --shard 0/10000 --out "$card/out" | grep 'on cuda'
