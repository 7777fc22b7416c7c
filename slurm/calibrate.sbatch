#!/bin/bash
# A calibration, whose starts and derivatives the ranks share.
# It starts again if it is pre-empted, its node fails, or its time runs out.
#
# Fill it in:    hpcolg slurm CONFIG --ntasks 8 > calibrate.sbatch
# Or as it is:   sbatch calibrate.sbatch CONFIG FITTED.toml
#SBATCH --job-name=hpcolg
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@30

JOB=${1:-calibrate-us}
OUTPUT=${2:-fitted.toml}
OPTIONS=()
# --mpi=pmi2 for MPICH and Intel MPI, --mpi=pmix for Open MPI; `hpcolg doctor` tells.
SRUN_OPTIONS=()
# Nothing is saved on the way, so one more try helps only after a slow node or a first compilation.
MOST_REQUEUES=1

# Load the site's MPI module here, and put hpcolg on PATH.

out_of_time() {
    echo "Out of time. If this happens again, raise --time." >&2
    if ((${SLURM_RESTART_COUNT:-0} < MOST_REQUEUES)); then
        scontrol requeue "$SLURM_JOB_ID" && exit 0
    fi
    exit 1
}
trap out_of_time USR1

# In the background, since the shell runs a trap only between commands.
srun --kill-on-bad-exit=0 --wait=60 "${SRUN_OPTIONS[@]}" \
    hpcolg calibrate "$JOB" -o "$OUTPUT" "${OPTIONS[@]}" &
wait "$!"
