#!/bin/bash
# A sweep as a job array: small jobs that start as room comes free. The last to end merges them.
# Near its time limit a part saves, and goes back into the queue.
#
# Fill it in:    hpcolg slurm JOB --array 16 --ntasks 32 > array.sbatch
# Or as it is:   sbatch array.sbatch JOB OUT.h5
#SBATCH --job-name=hpcolg
#SBATCH --array=0-15
#SBATCH --ntasks=32
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --output=%x-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=USR1@120

JOB=${1:-projections}
OUTPUT=${2:-projections.h5}
# The size of the whole array. It stays when single parts are submitted again with --array=3,7.
PARTS=${3:-16}
OPTIONS=()
# --mpi=pmi2 for MPICH and Intel MPI, --mpi=pmix for Open MPI; `hpcolg doctor` tells.
SRUN_OPTIONS=()
MOST_REQUEUES=50

# Load the site's MPI module here, and put hpcolg on PATH.

# All ranks end with the same status, so none need be killed unless it lingers.
srun --kill-on-bad-exit=0 --wait=60 "${SRUN_OPTIONS[@]}" \
    hpcolg sweep "$JOB" -o "$OUTPUT" --part "$SLURM_ARRAY_TASK_ID/$PARTS" "${OPTIONS[@]}"
status=$?

# 75 is a sweep that has saved. 138 is the same signal, before Python could catch it.
if ((status == 75 || status == 138)) && ((${SLURM_RESTART_COUNT:-0} < MOST_REQUEUES)); then
    # SLURM_JOB_ID of one part is also that of the whole array.
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" && exit 0
fi
exit "$status"
