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

# A console that nobody reads, or that is closed, never costs the results.
mkfifo unread
true <unread &
exec 5>unread
wait $!
./gpufit --model asmr3 --replicates 200 --progress --out unheard >&5 2>&5
./gpufit --model asmr3 --replicates 200 --progress --out closed >&- 2>&- || true
cmp before/estimates.csv unheard/estimates.csv
cmp before/estimates.csv closed/estimates.csv

# Two runs into one folder leave the files of one.
./gpufit --model asmr3 --replicates 200 --draws --out both >/dev/null &
./gpufit retro --model asmr3 --peels 2 --out both >/dev/null
wait $!
for file in both/*.csv; do grep -q "\"${file#both/}\"" both/run.json; done

./gpufit simulate --out sim >/dev/null
./gpufit --model asmr3 --data sim/captures.csv --out named >/dev/null
./gpufit --model asmr3 --data - --out piped-in <sim/captures.csv | grep -q 'standard input'
cmp named/estimates.csv piped-in/estimates.csv
