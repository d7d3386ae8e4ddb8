#!/usr/bin/env bash
# Run a small study through a real one-node Slurm, and compare its tables with a local run's.
# The cluster lives in namespaces of its own: it has only loopback, its configuration never
# reaches the real /etc/slurm, and all its processes end with this script.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH="$PWD/.venv/bin:$PATH:/usr/sbin"

refuse() { echo "test-slurm: $*" >&2; exit 2; }

if [ "${1:-}" != inside ]; then
    for found in "${SLURM_CONF:-}" /etc/slurm/slurm.conf /etc/slurm-llnl/slurm.conf /run/slurm/conf/slurm.conf; do
        [ ! -e "$found" ] || refuse "this machine already has a Slurm configuration, $found."
    done
    [ "$(id -u)" = 0 ] || refuse "it needs root, to install and start Slurm."
    if ! command -v slurmctld >/dev/null || ! command -v ip >/dev/null; then
        apt-get update >/dev/null
        DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends slurm-wlm munge iproute2 >/dev/null
    fi
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    unshare --net --mount --pid --fork --kill-child --mount-proc bash tests/workflow/slurm.sh inside "$work"
    exit
fi

work=$2
chmod 755 "$work"
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mount -t tmpfs tmpfs /etc/slurm
mkdir "$work"/{state,spool,local,cluster}
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=horizonband
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
MpiDefault=none
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$work/completed.txt
NodeName=localhost CPUs=$(nproc) RealMemory=16000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF
mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"
slurmctld -c
slurmd -N localhost
for _ in $(seq 30); do [ "$(sinfo --noheader --format %T)" = idle ] && break || sleep 1; done

for place in local cluster; do
    cp -r Snakefile workflow profiles "$work/$place"
    cat >"$work/$place/small.yaml" <<CONFIG
methods: [aenbmimocqr, arima, auto]
variants: {auto: {sample: 1}}
series_per_shard: 1
paper: {lags: 10, epochs: 5, members: 3}
datasets:
  small: {source: synthetic, seeds: [0, 1, 2, 3, 4], length: 150, horizon: 5, test_size: 20, paper: true}
CONFIG
done
(cd "$work/local" && snakemake aggregate --cores 2 --configfile small.yaml --quiet all)
(cd "$work/cluster" && timeout 900 snakemake aggregate --profile profiles/slurm --configfile small.yaml \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2)

shards=$(find "$work/cluster/results/logs/small/shard" -name '*.log' | wc -l)
[ "$shards" -gt 1 ] || refuse "auto ran in $shards shard(s)."
submitted=$(grep -c JobState=COMPLETED "$work/completed.txt")
for table in intervals metrics summary stationarity; do
    cmp "$work"/{local,cluster}/results/small/$table.csv
done
echo "test-slurm: passed. $submitted jobs went through sbatch, $shards of them shards of auto, and the tables equal the local run's."
