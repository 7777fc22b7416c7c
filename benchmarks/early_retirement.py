"""One reform with chosen retirement, against one solve of the preset two-regions.

Each side loads its config, solves, audits, and builds its aggregates and welfare.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import hpcolg
from benchmarks.harness import Measure, best_times, command
from hpcolg.replication.heijdra_romp.tables import EXPERIMENTS

# Retirement is then interior, and every cohort's differs.
_OFF_THE_KINK = {
    f"interior retirement, {instrument}": {
        "preferences.disutility": 0.07,
        "reform.instrument": instrument,
    }
    for instrument in ("poll-tax", "labour-tax", "eligibility-age")
}


def _solve(preset: str, changes: dict[str, Any]) -> None:
    result = hpcolg.solve(hpcolg.load(preset, changes))
    for name in ("aggregates", "welfare"):
        result.tables[name]


def _ratio(name: str, own: float, other: float) -> Measure:
    detail = f"{own * 1e3:.1f} ms against {other * 1e3:.1f} ms"
    return Measure(f"{name}, relative to two-regions", own / other, at_most=1.0, detail=detail)


def measure() -> Iterator[Measure]:
    reforms = EXPERIMENTS | _OFF_THE_KINK
    works = [partial(_solve, "early-retirement", changes) for changes in reforms.values()]
    two_regions, *times = best_times(partial(_solve, "two-regions", {}), *works, repeats=10)
    for name, time in zip(reforms, times, strict=True):
        yield _ratio(name, time, two_regions)
    runs = (partial(command, "hpcolg", "run", name) for name in ("early-retirement", "two-regions"))
    yield _ratio("hpcolg run early-retirement", *best_times(*runs, repeats=3))
