#!/bin/sh
# Whenever a run is killed, its folder holds the whole of the earlier results or of the new ones.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
ln -s "$1" gpufit

./gpufit --model petersen --out out >/dev/null
cp -R out old
./gpufit --model petersen --replicates 3000 --draws --out out >/dev/null
mv out new
for signal in KILL INT; do
  for delay in $(seq 0.005 0.004 0.12); do
    rm -rf out
    cp -R old out
    timeout -s "$signal" "$delay" ./gpufit --model petersen --replicates 3000 --draws --out out >/dev/null || true
    flock out true
    diff -rq -x '.gpufit-*' old out >/dev/null || diff -r -x '.gpufit-*' new out
  done
done

mkdir out/.gpufit-AAAAAA
./gpufit --model petersen --out out >/dev/null
diff -r old out
