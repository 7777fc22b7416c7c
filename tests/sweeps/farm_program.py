"""Run under mpirun: the root is busy with its first task until the others have done the rest."""

import json
import sys
import time
from pathlib import Path

from hpcolg.parallel.farm import farm, form_teams
from hpcolg.parallel.launcher import whole_job

COUNT = 300
job, done, flags = whole_job(), [], Path(sys.argv[1])
team = form_teams(job, int(sys.argv[2]))


def work(task):
    done.append(task)
    if job.is_root and len(done) == 1 and "busy" in sys.argv:
        (flags / "root").touch()
        deadline = time.monotonic() + 60
        while len(list(flags.glob("[0-9]*"))) < COUNT - 1 and time.monotonic() < deadline:
            sum(range(10_000))
    elif team.is_root:
        while "busy" in sys.argv and not (flags / "root").exists():
            time.sleep(0.001)
        (flags / str(task)).touch()
    return team.share(task) == task


farm(job, team, COUNT, work, lambda: False, lambda *_: None)
tasks = job.all_gather(done)
if job.is_root:
    print(json.dumps(tasks))
