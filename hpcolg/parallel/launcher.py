"""What started this process, and the team that it belongs to."""

import functools
import os
from typing import TYPE_CHECKING, NamedTuple

from hpcolg.errors import InputError
from hpcolg.parallel.library import NoLibraryError, mpi_library

if TYPE_CHECKING:
    from hpcolg.parallel.mpi_team import WholeJob

# The order matters: under MPICH's mpirun inside a SLURM job, the step has one task.
_LAUNCHERS = [
    ("Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MPICH's mpirun or srun --mpi=pmi2", "PMI_SIZE", "PMI_RANK"),
    ("srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
]
MATCH_THEM = (
    "Use the mpirun of that library; with srun, --mpi=pmi2 for MPICH and --mpi=pmix for Open MPI."
)
THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


class Launch(NamedTuple):
    """The job, as the launcher's environment variables describe it."""

    launcher: str | None
    size: int
    rank: int


def launch() -> Launch:
    """Read the launcher's environment variables. This does not start MPI."""
    for name, size, rank in _LAUNCHERS:
        if os.environ.get(size, "").isdigit():
            own = os.environ.get(rank, "")
            return Launch(name, int(os.environ[size]), int(own) if own.isdigit() else 0)
    return Launch(None, 1, 0)


def pin_threads() -> None:
    """One BLAS thread a rank, since ranks already fill the cores. Call before numpy is imported."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))


@functools.cache
def whole_job() -> "WholeJob | None":
    """The launched ranks, or None for a single process, which never loads an MPI library."""
    started = launch()
    if started.size == 1:
        return None
    launched = f"{started.launcher} started {started.size} ranks"
    try:
        library = mpi_library()
    except NoLibraryError as error:
        raise InputError(
            f"{launched}, but no MPI library can be loaded ({error}). Load your site's MPI module, "
            "or install hpcolg[mpich], or run without a launcher."
        ) from None
    if library.would_abort:
        raise InputError(
            f"{launched}, but the MPI library, {library}, cannot be started that way: they do not "
            f"belong together. {MATCH_THEM}"
        )
    from hpcolg.parallel.mpi_team import WholeJob

    job = WholeJob()
    if job.size != started.size:
        raise InputError(
            f"{launched}, but the MPI library, {library}, sees {job.size}: they do not belong "
            f"together, and each rank would do the whole job. {MATCH_THEM}"
        )
    return job
