"""Time over that of the release, commit d25927a, in turns. It needs a clone with its history."""

import contextlib
import functools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import CLOSED, ROOT, Measure, best_times, command

RELEASE = "d25927a"
# With the number of turns.
ECONOMIES = {
    "closed": (CLOSED, 200),
    "two-regions": ("two-regions", 100),
    "countries": ("countries", 10),
}
# It imports the version in whose folder it runs, and solves once for each line that it reads.
_SOLVER = """
import sys, warnings, hpcolg
warnings.simplefilter("ignore")
economy = hpcolg.load(sys.argv[1], {"solver.tolerance": 1e-8})
for _ in sys.stdin:
    hpcolg.solve(economy)
    print(flush=True)
"""


def _solve(solver: subprocess.Popen[str]) -> None:
    print(file=solver.stdin, flush=True)
    if not solver.stdout.readline():
        raise RuntimeError("a solver has ended")


def measure() -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as released:
        command("git", "archive", "--output", Path(released, "all.tar"), RELEASE)
        command("tar", "-xf", Path(released, "all.tar"), "-C", released)
        for name, (source, turns) in ECONOMIES.items():
            with contextlib.ExitStack() as running:
                start = functools.partial(
                    subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
                )
                solvers = [
                    running.enter_context(
                        start([sys.executable, "-c", _SOLVER, source], cwd=folder)
                    )
                    for folder in (ROOT, released)
                ]
                works = (functools.partial(_solve, solver) for solver in solvers)
                ours, theirs = best_times(*works, repeats=turns)
            yield _ratio(f"a solve of {name}", ours, theirs)
            run = [sys.executable, "-m", "hpcolg", "run", source, "--set", "solver.tolerance=1e-8"]
            works = (
                functools.partial(subprocess.run, run, cwd=folder, capture_output=True, check=True)
                for folder in (ROOT, released)
            )
            yield _ratio(f"the whole command on {name}", *best_times(*works, repeats=10))


def _ratio(name: str, ours: float, theirs: float) -> Measure:
    detail = f"{1e3 * ours:.1f} ms against {1e3 * theirs:.1f} ms"
    return Measure(name, ours / theirs, at_most=1.0, detail=detail)
