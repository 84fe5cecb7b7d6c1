#!/bin/sh
# Makes every kind of report with the gpufit in $1, and has browser.html look at each in Chromium.
set -eu
command -v chromium >/dev/null || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp "$(dirname "$0")/browser.html" "$folder"
cd "$folder"
gpufit=$1
report() {
  name=$1
  shift
  "$gpufit" "$@" --out "$name" >/dev/null 2>log || test $? = 2 || { cat log && false; }
}

for model in asmr2 lsmr growth petersen integrated; do report $model --model $model; done
for model in sca sablefish; do report $model --model $model --project 5; done
report replicates --model asmr3 --replicates 50 --resample parametric --by-cohort
"$gpufit" simulate --recruits 500 --years 8 --out fish >/dev/null
report assess assess --data fish/captures.csv --adult-length 200
report retro retro --model asmr3
report profile profile --model asmr3 --parameter mortality --points 9
report mcmc mcmc --model asmr3 --chains 4 --iterations 50 --warmup 50
printf '[scenarios."<script>document.title = 1</script>"]\nyear = [1995]\n' >scenarios.toml
report scenarios scenarios --model asmr3 --config scenarios.toml
printf 'recruits = 2000\nrecruit_change = 0.5\nrecruit_change_year = 2000\n[grid]\ncapture = [0.1, 0.3]\nmodel = ["asmr2", "asmr3"]\n' >grid.toml
report sweep sweep --config grid.toml --replicates 10
report status_quo status-quo --female-share 0.6

# No name resolves, so all of this is offline. Chromium's own sandbox does not start for root.
browse() {
  chromium --headless --no-sandbox --disable-gpu --user-data-dir="$folder/profile_data" \
    --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "$@" 2>log
}
browse --allow-file-access-from-files --dump-dom "file://$folder/browser.html" |
  sed -n '/<pre id="said">/,/<\/pre>/p' | tee said
grep -q '>15 pages and 0 faults' said
browse --print-to-pdf=page.pdf "file://$folder/replicates/report.html"
pages=$(grep -ac '/Type /Page$' page.pdf)
test "$pages" -ge 2 && test "$pages" -le 6
