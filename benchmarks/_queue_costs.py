"""Run on two ranks by `sweeps`: one keeps asking for single tasks while the root computes.

Prints the seconds from a request to its answer, and the root's CPU seconds for each.
"""

import time

from hpcolg.parallel import farm, launcher
from hpcolg.parallel.team import SOLO

job = launcher.whole_job()
ends, asked = time.monotonic() + 2.0, []
farm.BATCH_SECONDS = 0.0


def work(_task: int) -> bool:
    asked.append(time.monotonic())
    while job.is_root and time.monotonic() < ends:
        sum(range(1000))
    return True


def other_threads() -> float:
    return time.process_time() - time.thread_time()


before = other_threads()
farm.farm(job, SOLO, 10**6, work, lambda: time.monotonic() > ends, lambda *_: None)
served, theirs = other_threads() - before, job.all_gather(asked)[1]
if job.is_root:
    print((theirs[-1] - theirs[0]) / (len(theirs) - 1), served / len(theirs))
