"""Teams take numbered tasks from one queue, in batches, as they become free.

The queue lives on the job's root, which works like any other rank: a thread there answers the
other teams. A team asks for its next batch with a quarter of the present one to go, so the
answer is there when it is needed.
"""

import functools
import time
from collections.abc import Callable

from hpcolg.errors import InputError
from hpcolg.parallel.task_queue import BatchRequest, QueueLink, TaskQueue, Watcher
from hpcolg.parallel.team import SOLO, Team

# A batch is about this much work: it bounds both the rate of messages and the delay of a stop.
BATCH_SECONDS = 0.5


# Cached, since a script may run many sweeps and MPI limits the number of communicators.
@functools.cache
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
