"""Teams take numbered tasks from one queue, in batches, as they become free.

The queue lives on the job's root, which works like any other rank: a thread there answers the
other teams. A team asks for its next batch with a quarter of the present one to go, so the
answer is there when it is needed.
"""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from hpcolg.errors import InputError
from hpcolg.parallel.team import SOLO, Team

# A batch is about this much work: it bounds both the rate of messages and the delay of a stop.
BATCH_SECONDS = 0.5

Watcher = Callable[[int, int], None]  # the tasks done so far, and how many of them failed


class BatchRequest(NamedTuple):
    """How many tasks a team asks for, and what has happened since its last request."""

    tasks: int
    done: int
    failed: int
    stop: int


class TaskQueue:
    """Hands out each of `count` tasks once. An empty batch tells a team to finish."""

    def __init__(self, count: int, teams: int, watch: Watcher) -> None:
        self._count, self._teams, self._watch = count, teams, watch
        self._next = self._done = self._failed = 0
        self._lock = threading.Lock()

    def take(self, request: BatchRequest) -> range:
        """The next batch. Batches shrink toward the end, so that all teams finish together."""
        with self._lock:
            self._done += request.done
            self._failed += request.failed
            self._watch(self._done, self._failed)
            if request.stop:
                self._next = self._count
            first, left = self._next, self._count - self._next
            self._next += min(request.tasks, max(left // (2 * self._teams), 1), left)
            return range(first, self._next)


class QueueLink:
    """How a team's root reaches the queue. In this base class it holds the queue itself."""

    def __init__(self, queue: TaskQueue) -> None:
        self._queue, self._batch = queue, range(0)

    def ask(self, request: BatchRequest) -> None:
        """Request a batch, without waiting for it."""
        self._batch = self._queue.take(request)

    def answer(self) -> range:
        """The batch last asked for."""
        return self._batch

    def poll(self) -> None:
        """Answer other teams' requests, if no thread does. Called between tasks."""

    def close(self, finished: bool) -> None:
        """Called last. `finished` is false after an error."""


def form_teams(job: Team, size: int) -> Team:
    """This rank's team, of `size` consecutive ranks."""
    if job.size % size:
        raise InputError(
            f"--team-size {size} does not divide the {job.size} rank{'s' * (job.size > 1)} that "
            f"were started. Start a multiple of {size}, as with mpirun -n {size}."
        )
    return SOLO if size == 1 else job.split(job.rank // size)


def farm(
    job: Team,
    team: Team,
    count: int,
    work: Callable[[int], bool],
    should_stop: Callable[[], bool],
    watch: Watcher,
) -> None:
    """Have some team do `work(n)`, which returns whether it succeeded, for each n below `count`.

    All ranks of the job call this. Once `should_stop` holds on any, no further batch is given out.
    `watch` is called on the job's root, possibly from another thread.
    """
    queue = TaskQueue(count, job.size // team.size, watch)
    if job.size == team.size:
        link = QueueLink(queue) if team.is_root else None
    else:
        from hpcolg.parallel.mpi_farm import connect

        link = connect(job, team, queue)
    finished = False
    try:
        _take_batches(team, link, work, should_stop)
        finished = True
    finally:
        if link:
            link.close(finished)


def _take_batches(
    team: Team, link: QueueLink | None, work: Callable[[int], bool], should_stop: Callable[[], bool]
) -> None:
    started, total, done, failed, stop = time.monotonic(), 0, 0, 0, False

    def ask() -> None:
        nonlocal done, failed
        pace = total / max(time.monotonic() - started, 1e-6)
        if link:
            link.ask(BatchRequest(max(int(BATCH_SECONDS * pace), 1), done, failed, stop))
        done = failed = 0

    ask()
    while batch := team.share(link.answer() if link else range(0)):
        # A batch of one is a long task, or among the last: no other task should queue behind it.
        early, asked = batch[len(batch) * 3 // 4] if len(batch) > 1 else None, False
        for task in batch:
            if stop := stop or any(team.all_gather(should_stop())):
                break
            if task == early:
                ask()
                asked = True
            succeeded = work(task)
            total, done, failed = total + 1, done + 1, failed + (not succeeded)
            if link:
                link.poll()
        if not asked:
            ask()
