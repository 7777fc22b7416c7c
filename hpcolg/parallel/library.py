"""The MPI library that mpi4py finds. Asking about it does not start MPI."""

import os
from typing import NamedTuple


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
    """Load the library."""
    try:
        import mpi4py

        mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise NoLibraryError(str(error).splitlines()[0]) from None
    vendor, version = MPI.get_vendor()
    return Library(vendor, ".".join(map(str, version)), MPI.Get_library_version())
