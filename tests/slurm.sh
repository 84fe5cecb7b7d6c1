#!/usr/bin/env bash
# Runs scripts/slurm-array with the gpufit in $1, on a one-node Slurm of its own at 127.0.0.1.
# It needs root and `scripts/install-packages slurm`, so ctest leaves it out.
set -euo pipefail
GPUFIT=$(realpath "$1")
submit=$(realpath "$(dirname "$0")/../scripts/slurm-array")
folder=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$folder"' EXIT
chmod 755 "$folder"
cd "$folder"
export GPUFIT SLURM_CONF=$folder/slurm.conf

# Slurm listens on the address of its host's name, so it gets a namespace where that is localhost.
alone() { exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"; }
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$folder/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
MpiDefault=none
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
mungekey --create --keyfile munge.key
munged --foreground --force --key-file munge.key --socket "$folder/munge.socket" \
  --pid-file munge.pid --seed-file munge.seed 2>munge.log &
daemons+=($!)
timeout 10 sh -c 'until test -S munge.socket; do sleep 0.1; done'
for daemon in slurmctld slurmd; do
  alone "$daemon" -D 2>"$daemon.log" &
  daemons+=($!)
done
timeout 60 sh -c 'until sinfo --noheader 2>/dev/null | grep -q idle; do sleep 0.5; done' ||
  { cat ./*.log && false; }
test "$(ss -Hltn 'sport = 16817 or sport = 16818' | awk '{print $4}' | sort | xargs)" = \
  '127.0.0.1:16817 127.0.0.1:16818'

finish() { timeout 120 sh -c 'while squeue --noheader | grep -q .; do sleep 0.5; done'; }
# shellcheck disable=SC2016
odd='a b; $(touch hacked) 100%a'
printf '[grid]\ncapture = [0.2, 0.3]\n' >"$odd.toml"
"$submit" 3 "$odd" --model asmr3 --replicates 1000
"$submit" 2 swept sweep --config "$odd.toml" --replicates 20
if "$submit" 2 failed --model asmr3 --replicates 10 --data absent.csv; then exit 1; fi
finish

"$GPUFIT" --model asmr3 --replicates 1000 --out one >/dev/null
cmp one/estimates.csv "$odd/estimates.csv"
cmp one/report.html "$odd/report.html"
"$GPUFIT" sweep --config "$odd.toml" --replicates 20 --out one >/dev/null
cmp one/scores.csv swept/scores.csv
test ! -e failed && test ! -e hacked
echo "The merged results are those of one run."
