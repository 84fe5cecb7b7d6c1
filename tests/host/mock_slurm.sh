#!/usr/bin/env bash
# scripts/slurm-array beside an sbatch that runs each job at once, where an array holds two jobs.
set -euo pipefail
export GPUFIT=$1
submit=$2/scripts/slurm-array
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

printf '#!/bin/sh\necho "MaxArraySize            = 2"\n' >scontrol
cat >sbatch <<'MOCK'
#!/usr/bin/env bash
set -eu
[[ $* != *"--mem 9T"* ]]
echo "$*" >>submitted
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
