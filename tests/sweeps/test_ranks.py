"""Sweeps under mpirun. `make test-cluster` runs these again with Open MPI and parallel h5py."""

import contextlib
import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support import MPIRUN, environment, python_command, run_hpcolg, run_python
from sweeps.sweeping import (
    after_records,
    assert_same,
    betas,
    forked,
    hpcolg,
    saved,
    wait_until,
    write_job,
)

import hpcolg as api
from hpcolg.parallel.task_queue import BatchRequest, TaskQueue
from hpcolg.results.merging import is_parallel

pytestmark = pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
PROGRAM = Path(__file__).with_name("farm_program.py")


def start(job, output, ranks):
    command = python_command("-m", "hpcolg", "sweep", job, "-o", output, ranks=ranks)
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(command, env=environment(), text=True, **pipes)


def family(pid):
    """A process and its descendants. A launcher puts ranks in process groups of their own."""
    found = [pid]
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += [one for child in children.read_text().split() for one in family(int(child))]
    return found


def kill(process):
    for pid in family(process.pid):
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.communicate()


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    job = write_job(folder, "projections.draws = 50\n" + betas(3))
    assert hpcolg("sweep", job, "-o", folder / "out.h5").status == 0
    return job, folder / "out.h5"


@pytest.mark.parametrize("seed", range(10))
def test_the_queue_gives_each_task_once_and_ends_in_single_ones(seed):
    chance, tasks, sizes = random.Random(seed), [], []
    count, teams = chance.randrange(2000), chance.randrange(1, 20)
    queue = TaskQueue(count, teams, lambda *_: None)
    while batch := queue.take(BatchRequest(chance.randrange(1, 100), 0, 0, False)):
        tasks += batch
        sizes.append(len(batch))
    assert tasks == list(range(count)) and set(sizes[-teams:]) == {1}


@pytest.mark.parametrize("team_size", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_no_rank_waits_for_a_busy_root(tmp_path, team_size):
    done = run_python(PROGRAM, tmp_path, team_size, "busy", ranks=2 + team_size)
    by_rank = json.loads(done.stdout)
    assert len(by_rank[0]) == 1
    assert sorted(task for own in by_rank[::team_size] for task in own) == list(range(300))
    assert team_size == 1 or by_rank[2] == by_rank[3]


@pytest.mark.slow
def test_the_queue_works_without_threads(tmp_path):
    done = run_python(PROGRAM, tmp_path, 1, ranks=3, env={"MPI4PY_RC_THREAD_LEVEL": "single"})
    assert sorted(task for own in json.loads(done.stdout) for task in own) == list(range(300))


def test_two_ranks_finish_what_one_began(tmp_path, whole):
    output = tmp_path / "out.h5"
    forked(after_records(1, lambda: os._exit(9)), "sweep", whole.job, "-o", output).wait()
    done = run_hpcolg("sweep", whole.job, "-o", output, ranks=2)
    assert done.returncode == 0 and done.stdout.count("6 solved") == 1, done.stderr
    assert "Solving 5 scenarios on 2 ranks" in done.stderr
    assert ("MPI-IO" in done.stderr) == is_parallel()
    assert_same(output, whole.output)


@pytest.mark.slow
def test_teams_agree_with_lone_ranks_and_survive_a_failure(tmp_path, whole):
    failing = 'scenarios = [{ name = "a" }, { name = "b", regions.us.pension = '
    failing += "{ replacement_rate = 1.9, replacement_rate_from = 2000, retirement_age = 30 } }]\n"
    job = write_job(tmp_path, failing + betas(6))
    done = run_hpcolg("sweep", job, "-o", tmp_path / "o.h5", "--team-size", 2, ranks=4)
    assert done.returncode == 3 and done.stderr.count("6 of the scenarios failed") == 1
    wages = [api.open(path).aggregates["wage"][:6] for path in (tmp_path / "o.h5", whole.output)]
    np.testing.assert_allclose(*wages, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM])
def test_a_signal_to_one_rank_stops_all_with_75(tmp_path, long, number):
    output = tmp_path / "out.h5"
    process = start(long[0], output, 3)
    wait_until(lambda: len(saved(output)) > 3)
    os.kill(family(process.pid)[-1], number)
    log = process.communicate(timeout=120)[0]
    assert process.returncode == 75 and f"Saved {len(saved(output))} of 150" in log
    assert run_hpcolg("sweep", long[0], "-o", output, ranks=2).returncode == 0
    assert_same(output, long[1])


@pytest.mark.slow
def test_twenty_kills_by_the_clock_with_changing_ranks(tmp_path, long):
    """Each kill falls at a seeded share of the scenarios; the last ones fall in the merge."""
    chance = random.Random(20)
    for n in range(20):
        output, goal = tmp_path / f"{n}.h5", 150 if n >= 16 else chance.randrange(150)
        process = start(long[0], output, chance.choice([1, 2, 3]))
        wait_until(lambda o=output, g=goal: o.exists() or len(saved(o)) >= max(g, 1))
        time.sleep(chance.uniform(0, 0.05))
        kill(process)
        before = len(saved(output))
        done = run_hpcolg("sweep", long[0], "-o", output, ranks=chance.choice([None, 2]))
        assert done.returncode == 0, done.stderr
        assert "already holds" in done.stderr or f"Found {before} of 150" in done.stderr
        assert_same(output, long[1])
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.slow
def test_a_file_system_without_locks(tmp_path, whole):
    """The C library's locks are replaced by ones that fail, as on Lustre without `flock`."""
    (tmp_path / "no.c").write_text(
        "#include <errno.h>\nint flock(int f, int o) { errno = ENOLCK; return -1; }\n"
        "int lockf(int f, int c, long n) { errno = ENOLCK; return -1; }\n"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "no.c", "-o", "no.so"], cwd=tmp_path, check=True)
    env, output = {"LD_PRELOAD": str(tmp_path / "no.so")}, tmp_path / "out.h5"
    locking = f"import h5py; h5py.File({str(whole.output)!r})"
    assert "No locks available" in run_python("-c", locking, env=env).stderr
    assert run_hpcolg("sweep", whole.job, "-o", output, ranks=2, env=env).returncode == 0
    assert run_hpcolg("export", output, env=env).returncode == 0
    opening = f"import hpcolg; hpcolg.open({str(output)!r}).aggregates.load()"
    assert run_python("-c", opening, env=env).returncode == 0
    assert_same(output, whole.output)
