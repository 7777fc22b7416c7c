"""Nine types with bend points and heirs, against one type with a flat pension.

A life-cycle year is one age of one cohort and type. Passes are those of the transition. Their time
runs from the end of the first to the end of the last but one, so it includes the update of prices,
but neither the cold start nor the recording of life cycles.
"""

import time
from collections.abc import Iterator

import numpy as np

import hpcolg
from benchmarks.harness import Measure
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.replication.sanchez_romero.scenarios import FLAT_RATE

_REPEATS = 7


def _passes(economy: Economy) -> tuple[int, float]:
    """The number of passes to 1e-8, and the seconds that one takes per life-cycle year."""
    ends = []
    solve_equilibrium(economy, progress=lambda *_: ends.append(time.perf_counter()))
    timeline, (region,) = economy.timeline, economy.regions
    years = len(region.types) * timeline.solved.stop * timeline.ages
    return len(ends), float(np.diff(ends[:-1]).mean()) / years


def measure() -> Iterator[Measure]:
    precise = {"solver.tolerance": 1e-8}
    one, nine = hpcolg.load("us", precise), hpcolg.load("us-types", precise)
    runs = np.array([[_passes(one), _passes(nine)] for _ in range(_REPEATS)])
    (passes_of_one, plain), (passes, typed) = runs.min(axis=0)
    yield Measure(
        "a pass per life-cycle year, us-types relative to us",
        typed / plain,
        at_most=2,
        detail=f"{typed * 1e9:.1f} ns against {plain * 1e9:.1f} ns",
    )
    yield Measure("passes to 1e-8, us-types", passes, at_most=35, detail=f"us: {passes_of_one:g}")
    flat = hpcolg.load("us-types", precise | FLAT_RATE)
    yield Measure("passes to 1e-8, us-types with the flat rate", _passes(flat)[0], at_most=35)
