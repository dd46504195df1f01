#!/bin/sh
# Runs a command beside a throwaway one-node Slurm (Debian: slurm-wlm, munge and iproute2), as root.
# The daemons live in namespaces of their own: loopback is their only network, and they end with the command.
set -eu
[ $# -gt 0 ] || { echo "usage: $0 COMMAND [ARGUMENT...]" >&2; exit 2; }

if [ -z "${RTD_SLURM_STATE:-}" ]; then
  RTD_SLURM_STATE=$(mktemp -d)
  export RTD_SLURM_STATE
  trap 'rm -rf "$RTD_SLURM_STATE"' EXIT
  unshare --net --uts --pid --mount-proc --kill-child sh "$0" "$@" &
  trap 'kill -KILL $!; exit 130' INT TERM HUP
  wait $!
  exit
fi

state=$RTD_SLURM_STATE
chmod 755 "$state"
mkdir "$state/controller" "$state/node"
ip link set lo up
# glibc resolves no IPv4 name for Slurm while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo
hostname localhost

export SLURM_CONF="$state/slurm.conf"
cat >"$SLURM_CONF" <<END
MaxArraySize=6
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=trial Nodes=localhost Default=YES State=UP
END

mungekey --create --keyfile="$state/munge.key"
munged --key-file="$state/munge.key" --socket="$state/munge.socket" --pid-file="$state/munged.pid" \
  --log-file="$state/munged.log" --seed-file="$state/munged.seed"
slurmctld
slurmd -N localhost

deadline=$(($(date +%s) + 30))
until [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; do
  [ "$(date +%s)" -lt $deadline ] || { echo "Slurm did not start:" >&2; tail -n 20 "$state"/*.log >&2; exit 2; }
  sleep 1
done
"$@"
