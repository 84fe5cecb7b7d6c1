#!/bin/sh
# A sweep that is killed goes on where it stopped, and ends with the scores of one that was not.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
printf 'replicates = 30\n[grid]\ncapture = [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45]\n' >s.toml

"$1" sweep --config s.toml --out whole >/dev/null
"$1" sweep --config s.toml --out killed --threads 1 >/dev/null &
until [ -n "$(find killed -name '*.checkpoint' -size +100 2>/dev/null)" ]; do
  kill -0 $!
  sleep 0.02
done
kill -KILL $!
wait $! || true
test ! -e killed/scores.csv

"$1" sweep --config s.toml --out killed --threads 2 2>message >/dev/null
grep -q 'went on from an earlier' message
cmp whole/scores.csv killed/scores.csv
test -z "$(find killed -name '*.checkpoint')"
