#!/usr/bin/env bash
# When --backend auto takes the virtual card in $1, and what it does when that card fails.
set -euo pipefail
gpufit=$1/gpufit
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# says PATTERN OPTION... runs gpufit, which must succeed and print that.
says() {
  local pattern=$1
  shift
  if "$gpufit" "$@" --no-report >said 2>&1 && grep -Eq "$pattern" said; then return; fi
  echo "gpufit $* did not say: $pattern"
  cat said
  return 1
}
# A few fits of a run that is large enough for a card.
large=(--model sca --replicates 1000000 --shard 0/500000 --verdict-at-merge)
fast=(VCARD_MULTIPROCESSORS=264 VCARD_DOUBLE_RATIO=2)

(
  export "${fast[@]}"
  says 'on cuda' "${large[@]}" --threads 16
  says 'No GPU was used: the job is too small' --model sca --replicates 40
  grep -q 'on cpu' said
  VCARD_DRIVER=11040 says 'warning: .*driver serves CUDA 11.4.*using the CPU' "${large[@]}"
  VCARD_WRONG=1 says 'warning: the GPU failed its check.*using the CPU' "${large[@]}"
  VCARD_FAIL_AT=2 says 'warning: CUDA failed while running a kernel: .*timed out' "${large[@]}"
  grep -q 'on cpu' said
  VCARD_DRIVER=0 says 'on cpu' "${large[@]}"
  if grep -qi 'gpu\b\|cuda' said; then exit 1; fi
)
# A card for games is worth having beside one thread, but not beside many.
(
  export VCARD_MULTIPROCESSORS=128 VCARD_DOUBLE_RATIO=64
  says 'on cuda' "${large[@]}" --threads 1
  says "No GPU was used: this card's peak in double precision is 407 GFLOPS" "${large[@]}" --threads 32
  grep -q 'on cpu' said
)

# A fault once the work is under way costs nothing, unless the card was asked for by name.
small='--years 6 --recruits 300 --last-age 20'
while read -r launch table job; do
  read -ra words <<<"$job"
  "$gpufit" "${words[@]}" --backend cpu --out cpu >/dev/null 2>&1
  VCARD_FAIL_AT=$launch "$gpufit" "${words[@]}" --device 0 >said 2>&1
  grep -q 'timed out.*ran on the CPU' said
  if grep -q memory said; then exit 1; fi
  cmp "cpu/$table" "gpufit-out/$table"
  if VCARD_FAIL_AT=1 "$gpufit" "${words[@]}" --backend cuda >said 2>&1; then exit 1; fi
  grep -q 'error: CUDA failed while running a kernel' said
done <<JOBS
55 estimates.csv --model cjs --replicates 40
60 scores.csv sweep --model asmr3 --replicates 3 $small
4 captures.csv simulate $small
60 draws.csv mcmc --model cjs
JOBS
VCARD_MEMORY_KB=1500 says 'too little free memory.*the CPU' --model sca --replicates 40 --device 0
if VCARD_MEMORY_KB=1500 "$gpufit" --model sca --replicates 40 --backend cuda; then exit 1; fi
