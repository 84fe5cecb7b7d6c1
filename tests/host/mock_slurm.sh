#!/usr/bin/env bash
# scripts/slurm-array beside an sbatch that runs each job at once, where an array holds two jobs.
set -euo pipefail
export GPUFIT=$1
submit=$2/scripts/slurm-array
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

printf '#!/bin/sh\ncat config\n' >scontrol
echo 'MaxArraySize            = 2' >config
cat >sbatch <<'MOCK'
#!/usr/bin/env bash
set -eu
[[ $* != *"--mem 9T"* ]]
echo "$* gres=${SBATCH_GRES:-}${SBATCH_GPUS_PER_NODE:-} in ${SBATCH_PARTITION:-}" >>submitted
[[ ! -e only-submit ]] || exec wc -l <submitted
last=0
while [[ $1 != /dev/stdin ]]; do
  [[ $1 != --array ]] || last=${2#0-}
  shift
done
((last < 2))
job=$(cat)
for ((i = 0; i <= last; ++i)); do SLURM_ARRAY_TASK_ID=$i bash -c "$job" "$@" >&2; done
wc -l <submitted
MOCK
chmod +x scontrol sbatch
PATH=$folder:$PATH

if "$submit" 3 typo --model asmr3 --replicate 100 2>message; then exit 1; fi
grep -q 'did you mean --replicates' message
if "$submit" 3 absent --model asmr3 --replicates 100 --data absent.csv 2>message; then exit 1; fi
grep -q absent.csv message
test ! -e submitted

"$submit" 5 merged --model asmr3 --replicates 100 >/dev/null 2>&1
grep -Eq 'afterany:1:2:3 --mem [0-9]+M' submitted
"$GPUFIT" --model asmr3 --replicates 100 --out one >/dev/null
cmp one/estimates.csv merged/estimates.csv
test -e merged/report.html

GPUFIT_MERGE_MEMORY=9T "$submit" 2 refused --model asmr3 --replicates 100 >/dev/null 2>message
grep -q 'with the default memory' message
cmp one/estimates.csv refused/estimates.csv

# A limit on an array's tasks can be lower than that on their numbers.
printf 'MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=2,defer\n' >config
rm submitted
"$submit" 3 limited --model asmr3 --replicates 100 >/dev/null 2>&1
test "$(grep -c -- --array submitted)" = 2

# Shards can be sent to cards from a node that has none, and their merge asks for none.
"$GPUFIT" --model asmr3 --backend cuda >message 2>&1 || true
if grep -q 'built without' message; then exit 0; fi
touch only-submit
for command in fit sweep; do
  rm submitted
  SBATCH_GRES=gpu:1 SBATCH_GPUS_PER_NODE=1 SBATCH_PARTITION=cards GPUFIT_MERGE_PARTITION=plain \
    "$submit" 2 cards $command --model asmr3 --replicates 100 --backend cuda >/dev/null
  grep -q -- '--array.*--backend cuda.* gres=gpu:11 in cards$' submitted
  grep -q 'gpufit-merge.* gres= in plain$' submitted
done
