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

# sbatch passes on the SLURM_ variables of a job that calls it, so these may describe that job.
# Only SLURM_CPUS_ON_NODE is always this job's own.
cores=${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:?run this script with sbatch}}
if ((${SLURM_CPUS_PER_TASK:-$cores} < cores)); then
	cores=$SLURM_CPUS_PER_TASK
fi
flags+=(--cores "$cores")

# A job has memory per node or per CPU. If both are set, one is inherited: ask Slurm which, or take the smaller.
per_node=${SLURM_MEM_PER_NODE:-0}
per_cpu=$((${SLURM_MEM_PER_CPU:-0} * cores))
memory=$((per_node + per_cpu))
if ((per_node > 0 && per_cpu > 0)); then
	case $(scontrol show job "${SLURM_JOB_ID:-0}" 2>/dev/null || true) in
	*MinMemoryNode=*) memory=$per_node ;;
	*MinMemoryCPU=*) memory=$per_cpu ;;
	*) memory=$((per_node < per_cpu ? per_node : per_cpu)) ;;
	esac
fi

# Slurm counts in MiB. A tenth is left for the worker itself; with no figure it reads its cgroup.
if ((memory > 0)); then
	flags+=(--memory "$((memory * 9 / 10))MiB")
fi

# With exec, Slurm's SIGTERM reaches the worker, which hands its jobs back. The last of two equal flags wins.
exec "${MASWEEP_WORKER:-worker}" "${flags[@]}" "$@"
