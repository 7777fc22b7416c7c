#!/bin/bash
# A sweep on many nodes. Near its time limit it saves, and goes back into the queue.
#
# Fill it in:    hpcolg slurm JOB --ntasks 256 --time 4:00:00 > sweep.sbatch
# Or as it is:   sbatch sweep.sbatch JOB OUT.h5
#SBATCH --job-name=hpcolg
#SBATCH --ntasks=256
#SBATCH --cpus-per-task=1
#SBATCH --time=4:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=USR1@120

JOB=${1:-projections}
OUTPUT=${2:-projections.h5}
OPTIONS=()
# --mpi=pmi2 for MPICH and Intel MPI, --mpi=pmix for Open MPI; `hpcolg doctor` tells.
SRUN_OPTIONS=()
MOST_REQUEUES=50

# Load the site's MPI module here, and put hpcolg on PATH.

# All ranks end with the same status, so none need be killed unless it lingers.
srun --kill-on-bad-exit=0 --wait=60 "${SRUN_OPTIONS[@]}" \
    hpcolg sweep "$JOB" -o "$OUTPUT" "${OPTIONS[@]}"
status=$?

# 75 is a sweep that has saved. 138 is the same signal, before Python could catch it.
if ((status == 75 || status == 138)) && ((${SLURM_RESTART_COUNT:-0} < MOST_REQUEUES)); then
    scontrol requeue "$SLURM_JOB_ID" && exit 0
fi
exit "$status"
