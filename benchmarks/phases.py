"""Where the time of one solve of the closed reference economy goes, in per cent."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any
from unittest import mock

import hpcolg
from benchmarks.harness import CLOSED, Measure
from hpcolg.equilibrium import stages, transition
from hpcolg.households.shooting.solver import BatchSolver
from hpcolg.outcomes import outcome

# A call within another phase counts toward that one.
_PHASES = {
    "household kernels of the transition": (BatchSolver, "solve"),
    "both steady states": (stages, "steady_state"),
    "sequence-space Jacobian": (transition, "_jacobian"),
    "welfare, aggregates and audit": (outcome, "build_result"),
}
_REST = "prices, updates and set-up"


def _profile(economy: Any) -> Counter[str]:
    seconds, running = Counter[str](), []

    def timed(phase: str, function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            running.append(time.perf_counter())
            value, started = function(*arguments), running.pop()
            seconds[phase] += 0 if running else time.perf_counter() - started
            return value

        return call

    with contextlib.ExitStack() as patches:
        for phase, (owner, name) in _PHASES.items():
            patches.enter_context(
                mock.patch.object(owner, name, timed(phase, getattr(owner, name)))
            )
        started = time.perf_counter()
        hpcolg.solve(economy)
        seconds[_REST] = time.perf_counter() - started - seconds.total()
    return seconds


def measure() -> Iterator[Measure]:
    economy = hpcolg.load(CLOSED, {"solver.tolerance": 1e-8})
    best = min((_profile(economy) for _ in range(30)), key=Counter.total)
    for phase, seconds in best.most_common():
        yield Measure(phase, 100 * seconds / best.total(), detail=f"{seconds * 1e3:.1f} ms")
