"""The closed reference economy at 1e-8 on one core: kernels compiled, nothing else reused."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hpcolg
from benchmarks.harness import CLOSED, ROOT, Measure, best_times, command, log_and_peak

PRECISE = {"solver.tolerance": 1e-8}
PAPERS = {"solver.household": "brent", "solver.jacobian": "steady-state"}
# The Dynare model of the same economy is not ours to ship. Its run.sh takes the economy's folder.
DYNARE_PEER = Path(os.environ.get("DYNARE_PEER", ROOT.parent / "shared" / "peers" / "dynare"))
_ROUNDS, _REPEATS = 5, 10


def measure() -> Iterator[Measure]:
    economy, papers = hpcolg.load(CLOSED, PRECISE), hpcolg.load(CLOSED, PRECISE | PAPERS)
    passes = [len(hpcolg.solve(each).tables["history"]["pass"]) for each in (economy, papers)]
    yield Measure(
        "passes to 1e-8", passes[0], at_most=20, detail=f"the papers' method: {passes[1]}"
    )

    cohorts, working_ages = (
        economy.timeline.solved.stop,
        economy.regions[0].pension.retirement.ages[0, 0],
    )
    bases = np.random.default_rng(0).uniform(0.5, 2.0, cohorts * working_ages)
    powers = np.empty_like(bases)

    def baseline_cost() -> None:
        np.power(bases, 0.586, out=powers)
        np.power(bases, -1.37, out=powers)

    # In rounds, since a busy host slows a core for longer than all the quick solves take.
    rounds = [
        best_times(lambda: hpcolg.solve(economy), baseline_cost, repeats=_REPEATS)
        + best_times(lambda: hpcolg.solve(papers), repeats=1)
        for _ in range(_ROUNDS)
    ]
    ours, baseline, theirs = map(min, zip(*rounds, strict=True))
    own = f"{ours * 1e3:.1f} ms"
    yield Measure(
        "speed-up over the papers' method", theirs / ours, 100, detail=f"{own}; {theirs:.2f} s"
    )
    yield Measure(
        "a solve as a multiple of the baseline cost",
        ours / baseline,
        at_most=300,
        detail=f"baseline {baseline * 1e3:.3f} ms",
    )
    if shutil.which("dynare-preprocessor") and (DYNARE_PEER / "run.sh").exists():
        log = command("sh", DYNARE_PEER / "run.sh", CLOSED.parent).stdout
        solver = float(re.findall(r"solver_cpu_seconds\s+(\S+)", log)[-1])
        yield Measure(
            "speed-up over Dynare's solver alone", solver / ours, 200, detail=f"{solver:.1f} s"
        )
    else:
        print("  Dynare is skipped: it needs octave, dynare, and its model in DYNARE_PEER.")
    yield from _whole_command()


def _whole_command() -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as folder:
        run = ["run", CLOSED, "-o", f"{folder}/out.h5", "--set", "solver.tolerance=1e-8"]
        imports = "import numba, h5py, scipy.linalg, mpi4py.MPI"
        ours, least = best_times(
            lambda: command("hpcolg", *run),
            lambda: command(sys.executable, "-c", imports),
            repeats=10,
        )
        detail = f"{ours:.2f} s; {least:.2f} s"
        yield Measure(
            "whole command as a multiple of its imports", ours / least, at_most=2.5, detail=detail
        )
        yield Measure("peak memory of the command, MB", log_and_peak(*run)[1] / 1024, at_most=500)
    loaded = command(sys.executable, "-X", "importtime", "-m", "hpcolg", "--help").stderr
    heavy = len(re.findall(r"\| +(?:numba|pandas)$", loaded, re.MULTILINE))
    yield Measure("imports of numba or pandas in --help", heavy, at_most=0)
