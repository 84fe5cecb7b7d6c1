#!/bin/sh
# What only a real process shows: a terminal, a write that fails, and standard input.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
ln -s "$1" gpufit

script -qec './gpufit --model asmr3 --replicates 2000 --backend reference --threads 1' /dev/null >terminal
grep -q '\[#* *\] .* of 2000' terminal
./gpufit --model asmr3 --replicates 200 >/dev/null 2>piped
test ! -s piped

cp -R gpufit-out before
status=0
(ulimit -f 20 && exec ./gpufit --model asmr3 --mortality 0.2) 2>message || status=$?
test "$status" = 1
grep -q 'cannot write the file' message
diff -r before gpufit-out

./gpufit simulate --out sim >/dev/null
./gpufit --model asmr3 --data sim/captures.csv --out named >/dev/null
./gpufit --model asmr3 --data - --out piped-in <sim/captures.csv | grep -q 'standard input'
cmp named/estimates.csv piped-in/estimates.csv
