#!/bin/sh
# A run that is killed goes on where it stopped, and ends with the tables of one that was not.
set -eu
gpufit=$1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# The first word is the size, in blocks, that the checkpoint has once it holds some work.
resumes() {
  blocks=$1
  shift
  rm -rf whole killed
  "$gpufit" "$@" --out whole >/dev/null 2>&1 || test $? = 2
  "$gpufit" "$@" --out killed --threads 1 >/dev/null 2>&1 &
  # It is held still for most of the time, so that a checkpoint falls due early on any machine.
  until [ -n "$(find killed -name '*.checkpoint' -size "+$blocks" 2>/dev/null)" ]; do
    kill -CONT $!
    sleep 0.05
    kill -STOP $!
    sleep 0.55
  done
  kill -KILL $!
  wait $! || true
  test ! -e killed/run.json

  "$gpufit" "$@" --out killed --threads 2 2>message >/dev/null || test $? = 2
  grep -q 'went on from an earlier' message
  for table in whole/*.csv; do cmp "$table" "killed/${table#whole/}"; done
  test -z "$(find killed -name '*.checkpoint')"
}

printf 'replicates = 30\n[grid]\ncapture = [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45]\n' >s.toml
"$gpufit" simulate --recruits 3000 --years 16 --out fish >/dev/null
resumes 100 sweep --config s.toml
resumes 500 --model asmr3 --replicates 30000
resumes 500 --model asmr3 --replicates 12000 --resample population
resumes 200 --model cjs --random survival,capture --replicates 8000
resumes 500 retro --model asmr3 --replicates 8000 --peels 4
resumes 1 profile --model integrated --data fish/captures.csv --parameter mortality --points 20
resumes 1 assess --data fish/captures.csv --adult-length 200
resumes 200 mcmc --model sca --iterations 1500
resumes 10 manage --model sca --rule F40,F30 --trials 1500 --years 8 --draws --write-trial 3
