"""The checks of `hpcolg doctor`. Every rank makes each of them, in the same order."""

import os
import shutil
import socket
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from hpcolg.errors import InputError
from hpcolg.parallel import launcher
from hpcolg.parallel.launcher import MATCH_THEM, Library, NoLibraryError
from hpcolg.parallel.team import SOLO, Team


class Diagnosis(NamedTuple):
    """A "note" costs speed or rules something out. A "problem" stops this very launch."""

    topic: str
    verdict: Literal["ok", "note", "problem"]
    fact: str
    remedy: str = ""


def diagnose() -> Iterator[Diagnosis]:
    """Yield each diagnosis at once, since a library that does not suit its launcher may abort."""
    started, library, job = launcher.launch(), None, SOLO
    try:
        library = launcher.mpi_library()
        source = "".join(f", from {path}" for path in _mpi_files()[:1])
        yield Diagnosis("MPI library", "ok", f"{library}{source}")
    except NoLibraryError as error:
        yield Diagnosis(
            "MPI library",
            "problem" if started.size > 1 else "note",
            f"none can be loaded ({error}), so only one process can run",
            "Load your site's MPI module. On a workstation, install the extra: "
            "pip install '.[mpich]'.",
        )
    if library and started.size == 1:
        yield _launcher_on_path(library)
    elif library:
        yield from _doubt_about_srun(library)
        try:
            job = launcher.whole_job() or SOLO
            nodes = len(set(job.all_gather(socket.gethostname())))
            fact = f"{started.launcher} started {job.size} ranks on {nodes} node{'s' * (nodes > 1)}"
            yield Diagnosis("Launcher", "ok", fact)
            yield _mpi_threads()
        except InputError as error:
            fact = str(error).removesuffix(f". {MATCH_THEM}")
            yield Diagnosis("Launcher", "problem", fact, MATCH_THEM)
    for check in (_hdf5, lambda: _threads(job), _cache):
        own = job.all_gather(check())
        yield max(own, key=lambda diagnosis: ("ok", "note", "problem").index(diagnosis.verdict))


def _mpi_files() -> list[str]:
    """The MPI libraries in this process."""
    try:
        lines = Path("/proc/self/maps").read_text().split("\n")
    except OSError:
        return []
    paths = {line.split(maxsplit=5)[-1] for line in lines if line}
    names = ("libmpi.so", "libmpich.so", "libmpi_cray.so")
    return sorted(path for path in paths if os.path.basename(path).startswith(names))


def _launcher_on_path(library: Library) -> Diagnosis:
    srun = f"srun --mpi={library.srun_plugin}" if library.srun_plugin else "srun"
    how = f"Check a launch with `mpirun -n 2 hpcolg doctor`, or `{srun} -n 2 hpcolg doctor`."
    if not (mpirun := shutil.which("mpirun")):
        fact = "there is no mpirun on PATH"
        return Diagnosis("Launcher", "note", fact, f"Load its module. {how}")
    try:
        asked = subprocess.run([mpirun, "--version"], capture_output=True, timeout=20)
        answer = asked.stdout + asked.stderr
    except (OSError, subprocess.TimeoutExpired):
        answer = b""
    is_open_mpi = any(word in answer for word in (b"Open MPI", b"OpenRTE", b"open-mpi"))
    if answer and is_open_mpi != (library.vendor == "Open MPI"):
        return Diagnosis(
            "Launcher",
            "note",
            f"{mpirun} does not belong to {library}, and cannot start it",
            "Put that library's mpirun first on PATH, as by activating the environment. To use "
            "the site's MPI, pip uninstall mpich, which hides it.",
        )
    return Diagnosis("Launcher", "ok", f"none was used; mpirun is {mpirun}", how)


def _doubt_about_srun(library: Library) -> Iterator[Diagnosis]:
    by_srun = "SLURM_STEP_NUM_TASKS" in os.environ and "OMPI_COMM_WORLD_SIZE" not in os.environ
    if by_srun and library.vendor == "Open MPI" and "PMIX_RANK" not in os.environ:
        fact = f"srun offers no PMIx, without which {library} may abort now"
        yield Diagnosis("Launcher", "note", fact, "Use srun --mpi=pmix, or mpirun.")


def _mpi_threads() -> Diagnosis:
    from hpcolg.parallel.mpi_farm import has_threads

    if has_threads():
        return Diagnosis("MPI threads", "ok", "the first rank can hand out scenarios as it solves")
    fact = "without MPI_THREAD_MULTIPLE, teams may wait for the first one's scenario to end"
    remedy = "Unset MPI4PY_RC_THREAD_LEVEL, or load an MPI module that supports threads."
    return Diagnosis("MPI threads", "note", fact, remedy)


def _hdf5() -> Diagnosis:
    topic = "Parallel HDF5"
    rebuild = "Build h5py again as docs/cluster.md shows, or pip install --force-reinstall h5py."
    try:
        from hpcolg.results.merging import hdf5_versions, is_parallel
    except (ImportError, RuntimeError) as error:
        fact = f"h5py cannot be loaded ({str(error).splitlines()[0]})"
        return Diagnosis(topic, "problem", fact, f"Load its HDF5 and MPI modules. {rebuild}")
    if len(libraries := _mpi_files()) > 1:
        fact = f"h5py and mpi4py load different MPI libraries: {' and '.join(libraries)}"
        return Diagnosis(topic, "problem", fact, f"Run pip uninstall mpich. {rebuild}")
    versions = hdf5_versions()
    if is_parallel():
        fact = f"yes, {versions}: all ranks write a sweep's file through MPI-IO"
        return Diagnosis(topic, "ok", fact)
    fact = f"no, {versions}: the ranks of one node merge a sweep's shards, into the same file"
    remedy = "For very large sweeps on many nodes, build h5py with MPI as docs/cluster.md shows."
    return Diagnosis(topic, "note", fact, remedy)


def _threads(job: Team) -> Diagnosis:
    import numpy  # noqa: F401  (it loads the BLAS that is asked about)
    from threadpoolctl import threadpool_info

    can_tell = hasattr(os, "sched_getaffinity")
    cores = os.sched_getaffinity(0) if can_tell else set(range(os.cpu_count() or 1))
    neighbours = job.on_this_node().all_gather(frozenset(cores))
    if pool := next((pool for pool in threadpool_info() if pool["num_threads"] > 1), None):
        fact = f"{pool['internal_api']} runs {pool['num_threads']} threads a rank"
        return Diagnosis("Threads", "note", fact, "Export OMP_NUM_THREADS=1.")
    crowds = [(len(neighbours), len(frozenset().union(*neighbours)))]
    crowds += [(ranks, len(shared)) for shared, ranks in Counter(neighbours).items()]
    for ranks, room in crowds:
        if ranks > room:
            fact = f"{ranks} ranks share {room} core{'s' * (room > 1)} on {socket.gethostname()}"
            return Diagnosis("Threads", "note", fact, "Start one rank for each core, or fewer.")
    fact = f"one a rank, whatever OMP_NUM_THREADS says; cores here: {crowds[0][1]}"
    return Diagnosis("Threads", "ok", fact)


def _cache() -> Diagnosis:
    from hpcolg.households.shooting import cache

    topic, folder = "Kernel cache", cache.folder()
    nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.exists(place))
    is_there = os.path.exists(folder / cache.file_name())
    is_writable = os.path.isdir(nearest) and os.access(nearest, os.W_OK)
    if (is_there or is_writable) and cache.read() is not None:
        return Diagnosis(topic, "ok", f"ready for this processor; its folder is {folder}")
    state = "damaged" if is_there else "empty"
    if is_writable:
        fact = f"{folder} is {state} for this processor, so the next job compiles first"
        remedy = "Run `hpcolg run us` once on a compute node, to spare a large job the wait."
    else:
        fact = f"{folder} is {state} and cannot be written, so each node compiles for itself"
        remedy = "Set NUMBA_CACHE_DIR to a folder that all nodes can write."
    return Diagnosis(topic, "note", fact, remedy)
