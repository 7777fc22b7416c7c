"""A team on an MPI communicator. Importing this module loads the MPI library."""

import functools
import os
import sys
import time
import warnings
from typing import NoReturn

import mpi4py
from mpi4py import MPI

from hpcolg.arrays import Floats
from hpcolg.parallel.team import Team, Value

# How long a rank that has failed waits to see whether all others fail too. The root gives up
# first and the others in turn, so that only one prints its error before the job is aborted.
_ROOT_GRACE, _GRACE, _GRACE_PER_RANK, _LONGEST_GRACE = 2.0, 3.0, 0.5, 7.0
# A site whose library is slow or faulty with threads can set MPI4PY_RC_THREAD_LEVEL.
_THREAD_LEVELS = {
    "single": MPI.THREAD_SINGLE,
    "funneled": MPI.THREAD_FUNNELED,
    "serialized": MPI.THREAD_SERIALIZED,
}


class MpiTeam(Team):
    """The ranks of a communicator."""

    def __init__(self, comm: MPI.Intracomm) -> None:
        self.comm, self.rank, self.size = comm, comm.rank, comm.size

    def broadcast(self, array: Floats) -> None:
        self.comm.Bcast(array)

    def reduce(self, array: Floats) -> None:
        if self.is_root:
            self.comm.Reduce(MPI.IN_PLACE, array)
        else:
            self.comm.Reduce(array, None)

    def send(self, array: Floats) -> None:
        self.comm.Send(array, dest=0)

    def receive(self, array: Floats, rank: int) -> None:
        self.comm.Recv(array, source=rank)

    def share(self, value: Value) -> Value:
        return self.comm.bcast(value)

    def all_gather(self, value: Value) -> list[Value]:
        return self.comm.allgather(value)

    def split(self, colour: int) -> Team:
        return MpiTeam(MPI.Intracomm(self.comm.Split(colour, self.rank)))

    def on_this_node(self) -> Team:
        return self._node

    @functools.cached_property
    def _node(self) -> Team:
        return MpiTeam(MPI.Intracomm(self.comm.Split_type(MPI.COMM_TYPE_SHARED)))


class WholeJob(MpiTeam):
    """All the ranks that the launcher started."""

    def __init__(self) -> None:
        if not MPI.Is_initialized():
            # mpi4py warns on every rank of another MPI's launcher. `whole_job` says so once.
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                MPI.Init_thread(_THREAD_LEVELS.get(mpi4py.rc.thread_level, MPI.THREAD_MULTIPLE))
        super().__init__(MPI.COMM_WORLD)
        # Failures have their own communicator, since other ranks may be in any collective.
        self._failures = self.comm.Dup()

    def all_have_failed(self) -> bool:
        """After a failure on this rank: whether every other rank soon reports one as well."""
        grace = min(_GRACE + _GRACE_PER_RANK * (self.rank - 1), _LONGEST_GRACE)
        deadline = time.monotonic() + (_ROOT_GRACE if self.is_root else grace)
        everyone = self._failures.Ibarrier()
        while not everyone.Test():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.002)
        return True

    def abort(self, status: int, message: str) -> NoReturn:
        """Print why, and end every rank."""
        abort(self.comm, status, f"{message.rstrip()} (on rank {self.rank} of {self.size})")


def abort(comm: MPI.Comm, status: int, message: str) -> NoReturn:
    """End the job after a message, which goes in one piece so that the abort cannot cut it."""
    try:
        sys.stderr.write(f"{message}\n")
        sys.stderr.flush()
        # The launcher may drop output that is still on its way when the abort comes.
        time.sleep(0.2)
    finally:
        comm.Abort(status)
        # MPICH's abort can return before the launcher has acted on it.
        os._exit(status)
