"""The queue of `farm`, served over MPI.

One-sided atomics would need no server. But unless shared memory or the network card does them,
MPICH and Open MPI both finish one only when its target next calls MPI, after a whole task.
"""

import threading
import time
import traceback

import numpy as np
from mpi4py import MPI

from hpcolg.parallel.farm import Line, Queue, Request
from hpcolg.parallel.mpi_team import MpiTeam
from hpcolg.parallel.team import Team

# A blocking receive would spin, and take the core from the root's own work.
POLL_SECONDS = 0.01
_IDLE_POLL_SECONDS = 0.001


def has_threads(team_size: int = 2) -> bool:
    """Whether the library lets a thread serve while the root's team works."""
    return MPI.Query_thread() >= (MPI.THREAD_MULTIPLE if team_size > 1 else MPI.THREAD_SERIALIZED)


def connect(job: Team, team: Team, queue: Queue) -> Line | None:
    """The line of each team's leader. All ranks of the job call this."""
    assert isinstance(job, MpiTeam)
    leaders = job.comm.Split(0 if team.is_root else MPI.UNDEFINED, job.rank)
    if not team.is_root:
        return None
    return _Server(queue, leaders, has_threads(team.size)) if job.is_root else _Client(leaders)


class _Client(Line):
    def __init__(self, leaders: MPI.Comm) -> None:
        self._leaders, self._ends = leaders, np.zeros(2, np.int64)

    def ask(self, request: Request) -> None:
        self._request = np.array(request, np.int64)
        self._under_way = [
            self._leaders.Irecv(self._ends, source=0),
            self._leaders.Isend(self._request, dest=0),
        ]

    def answer(self) -> range:
        MPI.Request.Waitall(self._under_way)
        return range(*self._ends.tolist())

    def close(self, dismissed: bool) -> None:
        if dismissed:
            self._leaders.Free()


class _Server(Line):
    """Each MPI call must win back the interpreter's lock from the working thread. So a round
    answers all waiting teams in a fixed number of calls, by persistent requests."""

    def __init__(self, queue: Queue, leaders: MPI.Comm, threaded: bool) -> None:
        super().__init__(queue)
        self._leaders, self._working = leaders, leaders.size - 1
        self._requests = np.zeros((self._working, len(Request._fields)), np.int64)
        self._ends = np.zeros((self._working, 2), np.int64)
        self._receives = [leaders.Recv_init(row, n + 1) for n, row in enumerate(self._requests)]
        self._sends = [leaders.Send_init(row, n + 1) for n, row in enumerate(self._ends)]
        MPI.Prequest.Startall(self._receives)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True) if threaded else None
        if self._thread:
            self._thread.start()

    def attend(self) -> None:
        if not self._thread:
            self._round()

    def close(self, dismissed: bool) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join()
        if not dismissed:
            return
        while self._working:
            self._round()
            time.sleep(_IDLE_POLL_SECONDS)
        for request in self._receives + self._sends:
            request.Free()
        self._leaders.Free()

    def _serve(self) -> None:
        try:
            while self._working and not self._closing.wait(POLL_SECONDS):
                self._round()
        except BaseException:
            # Without the server, every other team would wait for ever.
            traceback.print_exc()
            self._leaders.Abort(1)

    def _round(self) -> None:
        # Open MPI looks for finished requests before it makes progress, and not again after.
        asking = MPI.Request.Testsome(self._receives) or MPI.Request.Testsome(self._receives)
        if not asking:
            return
        again = []
        for n in asking:
            batch = self._queue.take(Request(*self._requests[n].tolist()))
            self._ends[n] = batch.start, batch.stop
            if batch:
                again.append(self._receives[n])
        self._working -= len(asking) - len(again)
        answers = [self._sends[n] for n in asking]
        MPI.Prequest.Startall(again + answers)
        MPI.Request.Waitall(answers)
