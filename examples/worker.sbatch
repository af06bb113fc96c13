#!/bin/bash
# An array of masweep workers that may be pre-empted at any time.
#
#   sbatch worker.sbatch URL TOKEN_FILE [WORKER FLAGS]
#   sbatch --array=1-100 --partition=scavenge worker.sbatch nats://login1:4222 ~/masweep.token
#
# The nodes must see TOKEN_FILE, and find worker on PATH or at MASWEEP_WORKER.
#
#SBATCH --job-name=masweep
#SBATCH --array=1-8
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=2G
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --output=masweep-%A_%a.log
#SBATCH --open-mode=append

set -euo pipefail

if (($# < 2)); then
	echo "usage: sbatch worker.sbatch URL TOKEN_FILE [WORKER FLAGS]" >&2
	exit 2
fi
export MASWEEP_NATS=$1
flags=(--token-file "$2" --idle-timeout 10m)
shift 2

cores=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:?run this script with sbatch}}
flags+=(--cores "$cores")

# Slurm counts in MiB. A tenth is left for the worker itself; with no figure it reads its cgroup.
memory=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
if ((memory > 0)); then
	flags+=(--memory "$((memory * 9 / 10))MiB")
fi

# With exec, Slurm's SIGTERM reaches the worker, which hands its jobs back. The last of two equal flags wins.
exec "${MASWEEP_WORKER:-worker}" "${flags[@]}" "$@"
