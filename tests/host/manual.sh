#!/usr/bin/env bash
# Runs every gpufit command that the manual in $2 prints, each page in a folder of its own.
# A fenced text block must hold lines that the last command printed, or ... for those left out.
# Simulated files stand in for those that a reader would bring. r_package.sh runs the manual's R, and
# ../install.sh its own model.
set -euo pipefail
program=$1 source=$2
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
mkdir "$folder/files"
cd "$folder/files"
gpufit() { "$program" "$@"; }

examples=$source/data/examples
ln -s "$source/data" data
cp "$examples"/{sca.dat,lsmr.dat,lsmr.ctl} .
cp "$examples/sca.ctl" stock.ctl
cp "$examples/sablefish.dat" two_sex.dat
cp "$examples/sablefish.ctl" two_sex.ctl
cp "$examples/petersen.csv" tallies.csv
cp "$examples/cjs.inp" dipper.inp
gpufit simulate --recruits 1000 --years 12 --out made >/dev/null
gpufit tabulate --model asmr3 --data made/captures.csv --out tables >/dev/null
cp made/captures.csv tables/tables.dat .

count=0 printed=0 failures=0
# shellcheck disable=SC2016
for page in "$source/README.md" "$source"/docs/*.md; do
  cp -a "$folder/files" "$folder/${page##*/}"
  cd "$folder/${page##*/}"
  while read -r kind line; do
    if [[ $kind == prints ]]; then
      printed=$((printed + 1))
      tr -s ' ' <log | sed 's/^ //; s/ $//' | grep -qxF -- "$(tr -s ' ' <<<"$line")" && continue
      echo "${page##*/}: the command before this line does not print it: $line"
      failures=$((failures + 1))
      continue
    fi
    read -ra words <<<"$line"
    count=$((count + 1))
    status=0
    gpufit "${words[@]}" >log 2>&1 </dev/null || status=$?
    # A stand-in may not suit the model, which status 2 says. The tutorials bring their own data.
    [[ $status != 0 && ($status != 2 || $line == *data/*) ]] || continue
    echo "${page##*/}: gpufit $line"
    tail -n 4 log
    failures=$((failures + 1))
  done < <(sed -En -e 's/^    (build\/)?gpufit ([^#]*).*/runs \2/p' \
    -e '/^```text/,/^```$/{/^(```.*|\.\.\.)?$/!s/^/prints /p}' "$page")
done

# The Slurm script checks each call itself. Its jobs are not run.
mkdir "$folder/slurm"
printf '#!/bin/sh\necho 1\n' | tee "$folder/slurm/scontrol" >"$folder/slurm/sbatch"
chmod +x "$folder"/slurm/*
cd "$folder/files"
# shellcheck disable=SC2016
while read -ra words; do
  count=$((count + 1))
  GPUFIT=$program PATH=$folder/slurm:$PATH "$source/scripts/slurm-array" "${words[@]}" </dev/null ||
    failures=$((failures + 1))
done < <(sed -En 's/.*(    |`)gpufit-slurm ([^`]+).*/\2/p' "$source/README.md" "$source"/docs/*.md)

# These install, build or time things, so they are only looked for.
while read -r script; do
  [[ -e $source/$script ]] || { echo "$script is missing" && failures=$((failures + 1)); }
done < <(grep -ohE '\b(scripts|bench)/[a-z_./-]*[a-z]' "$source/README.md" "$source"/docs/*.md | sort -u)
echo "$count commands, $printed lines of their output, $failures failures"
((count > 30 && printed > 15 && failures == 0))
