"""The queue of `farm`, served over MPI.

One-sided atomics would need no server. But unless shared memory or the network card does them,
MPICH and Open MPI both finish one only when its target next calls MPI, after a whole task.
"""

import threading
import time
import traceback

import numpy as np
from mpi4py import MPI

from hpcolg.parallel.mpi_team import MpiTeam, abort
from hpcolg.parallel.task_queue import BatchRequest, QueueLink, TaskQueue
from hpcolg.parallel.team import Team

# A blocking receive would spin, and take the core from the root's own work.
POLL_SECONDS = 0.01
_IDLE_POLL_SECONDS = 0.001


def has_threads(team_size: int = 2) -> bool:
    """Whether the library lets a thread serve while the root's team works."""
    return MPI.Query_thread() >= (MPI.THREAD_MULTIPLE if team_size > 1 else MPI.THREAD_SERIALIZED)


def connect(job: Team, team: Team, queue: TaskQueue) -> QueueLink | None:
    """The link of each team's root, and None on other ranks. All ranks of the job call this."""
    assert isinstance(job, MpiTeam)
    roots = job.comm.Split(0 if team.is_root else MPI.UNDEFINED, job.rank)
    if not team.is_root:
        return None
    return _Server(queue, roots, has_threads(team.size)) if job.is_root else _Client(roots)


class _Client(QueueLink):
    def __init__(self, roots: MPI.Comm) -> None:
        self._roots, self._bounds = roots, np.zeros(2, np.int64)

    def ask(self, request: BatchRequest) -> None:
        self._request = np.array(request, np.int64)
        self._pending = [
            self._roots.Irecv(self._bounds, source=0),
            self._roots.Isend(self._request, dest=0),
        ]

    def answer(self) -> range:
        MPI.Request.Waitall(self._pending)
        return range(*self._bounds.tolist())

    def close(self, finished: bool) -> None:
        if finished:
            self._roots.Free()


class _Server(QueueLink):
    """Each MPI call must regain the GIL from the working thread. So a round answers all waiting
    teams in a fixed number of calls, by persistent requests."""

    def __init__(self, queue: TaskQueue, roots: MPI.Comm, threaded: bool) -> None:
        super().__init__(queue)
        self._roots, self._working = roots, roots.size - 1
        self._requests = np.zeros((self._working, len(BatchRequest._fields)), np.int64)
        self._bounds = np.zeros((self._working, 2), np.int64)
        self._receives = [roots.Recv_init(row, n + 1) for n, row in enumerate(self._requests)]
        self._sends = [roots.Send_init(row, n + 1) for n, row in enumerate(self._bounds)]
        MPI.Prequest.Startall(self._receives)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True) if threaded else None
        if self._thread:
            self._thread.start()

    def poll(self) -> None:
        if not self._thread:
            self._round()

    def close(self, finished: bool) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join()
        if not finished:
            return
        while self._working:
            self._round()
            time.sleep(_IDLE_POLL_SECONDS)
        for request in self._receives + self._sends:
            request.Free()
        self._roots.Free()

    def _serve(self) -> None:
        try:
            while self._working and not self._closing.wait(POLL_SECONDS):
                self._round()
        except BaseException:
            # Without the server, every other team would wait for ever.
            abort(self._roots, 1, traceback.format_exc())

    def _round(self) -> None:
        # Open MPI looks for finished requests before it makes progress, and not again after.
        asking = MPI.Request.Testsome(self._receives) or MPI.Request.Testsome(self._receives)
        if not asking:
            return
        again = []
        for n in asking:
            batch = self._queue.take(BatchRequest(*self._requests[n].tolist()))
            self._bounds[n] = batch.start, batch.stop
            if batch:
                again.append(self._receives[n])
        self._working -= len(asking) - len(again)
        answers = [self._sends[n] for n in asking]
        MPI.Prequest.Startall(again + answers)
        MPI.Request.Waitall(answers)
