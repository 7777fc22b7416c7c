"""What started this process, the MPI library that it finds, and the team that it belongs to."""

import functools
import os
from typing import TYPE_CHECKING, NamedTuple

from hpcolg.errors import InputError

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


class Library(NamedTuple):
    """An MPI library. `build` is its own description of how it was built."""

    vendor: str
    version: str
    build: str

    def __str__(self) -> str:
        return f"{self.vendor} {self.version}"

    @property
    def srun_plugin(self) -> str | None:
        """The value of `srun --mpi` that starts it, or None where the site's default is best."""
        if self.vendor == "Open MPI":
            return "pmix"
        if "cray" in self.build.lower():
            return None
        return "pmix" if "pmix" in self.build.lower() else "pmi2"

    @property
    def would_abort(self) -> bool:
        """Whether this is an MPICH without PMIx under a launcher that offers only PMIx."""
        only_pmix = "PMIX_RANK" in os.environ and "PMI_SIZE" not in os.environ
        is_plain = "MPICH configure" in self.build and self.srun_plugin == "pmi2"
        return only_pmix and is_plain


class NoLibraryError(Exception):
    """mpi4py found no library that it could load. The message says why."""


def mpi_library() -> Library:
    """Load the library that mpi4py finds. This does not start MPI."""
    try:
        import mpi4py

        mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise NoLibraryError(str(error).splitlines()[0]) from None
    vendor, version = MPI.get_vendor()
    return Library(vendor, ".".join(map(str, version)), MPI.Get_library_version())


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
