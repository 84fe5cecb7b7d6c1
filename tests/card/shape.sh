#!/usr/bin/env bash
# On the virtual card in $1: the work is shaped for the card, whatever the host's threads, and gives
# the CPU's results. $2 is the source.
set -euo pipefail
gpufit=$1/gpufit
export PYTHONPATH=$2/bench PYTHONDONTWRITEBYTECODE=1 VCARD_DEFER=1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# run NAME OPTION... leaves the results in NAME, and the card's counts in NAME.log.
run() {
  local card=0 cpu=0
  echo "gpufit ${*:2}"
  VCARD_COUNTS=1 VCARD_LAUNCHES=1 "$gpufit" "${@:2}" --backend cuda --out "$1" 2>"$1.log" >/dev/null ||
    card=$?
  "$gpufit" "${@:2}" --backend cpu --out cpu >/dev/null 2>&1 || cpu=$?
  # Status 2 says that some fits did not converge, as in a small study some will not.
  ((card == cpu && (cpu == 0 || cpu == 2)))
  python3 -c 'import card_results, pathlib, sys
sys.exit(card_results.fault_in(pathlib.Path(sys.argv[1]), pathlib.Path("cpu")) or 0)' "$1"
  rm -r cpu
  grep -q 'unpinned copies 0$' "$1.log"
  grep -q 'allocated after the first launch 0$' "$1.log"
}
blocks() { awk '$1 == "launch" { print $2 }' "$1.log" | sort -n; }
launches() { blocks "$1" | wc -l; }
mean() { blocks "$1" | awk '{ all += $1 } END { print int(all / NR) }'; }
median() { blocks "$1" | sed -n "$((($(launches "$1") + 1) / 2))p"; }

run main --model asmr3 --replicates 1000 --threads 16
(($(launches main) <= 40 && $(median main) >= 32))
grep -q 'allocations 1 ' main.log
grep -q 'streams 1, pinned blocks 1 ' main.log

# Four times the replicates take larger launches, and hardly more.
small='--years 6 --recruits 300 --last-age 20'
# shellcheck disable=SC2086
"$gpufit" simulate $small --out made >/dev/null 2>&1
while read -ra job; do
  run few "${job[@]}" --replicates 16 --threads 1
  run many "${job[@]}" --replicates 64 --threads 7
  echo "launches $(launches few) and $(launches many), of $(mean few) and $(mean many) blocks"
  ((2 * $(launches many) <= 3 * $(launches few) && 2 * $(mean many) >= 5 * $(mean few)))
done <<JOBS
--model asmr3 --resample population --data made/captures.csv --last-age 20
--model sca
sweep --model asmr3 $small
JOBS

# Threads, batches, shards and the card's memory never change a bit.
job=(--model cjs --replicates 70)
run whole "${job[@]}" --threads 1
run two-batches "${job[@]}" --threads 5 --batch-size 9
grep -q 'streams 2,' two-batches.log
VCARD_MEMORY_KB=600 run cramped "${job[@]}"
(($(launches cramped) > $(launches whole)))
for i in 0 1; do "$gpufit" "${job[@]}" --backend cuda --shard $i/2 --out part$i >/dev/null 2>&1; done
"$gpufit" merge part0 part1 --out merged >/dev/null 2>&1
for other in two-batches cramped merged; do
  cmp whole/estimates.csv $other/estimates.csv
  cmp whole/replicates.csv $other/replicates.csv
done

# The length simulator's tables are made on the card too.
run lengths sweep --model lsmr --simulator length --years 6 --classes-cm 3,43,4 --replicates 2
grep -q 'kernel.*TablesBody' lengths.log
