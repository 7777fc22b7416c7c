"""What a fractional or a chosen retirement age adds to the time of a solve."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import hpcolg
from benchmarks.harness import Measure, best_times

_CHOICE = {"ages": [61, 70], "work_cost": 0.12, "taste_scale": 0.02}
# Each economy has a whole retirement age, and is set against itself with ten ages to choose from.
_ECONOMIES = {
    "us": ("us", {"welfare": None}, _CHOICE),
    "pensions": (
        "home",
        {"regions.home.pension.retirement_age": 67},
        _CHOICE | {"taste_scale": 0.1},
    ),
}


def _solve(economy: object) -> int:
    with warnings.catch_warnings(action="ignore"):
        return len(hpcolg.solve(economy).tables["history"]["pass"])


def _compared(
    name: str, preset: str, plain: dict[str, Any], change: dict[str, Any], at_most: float | None
) -> Measure:
    economy, other = hpcolg.load(preset, plain | change), hpcolg.load(preset, plain)
    times = best_times(partial(_solve, economy), partial(_solve, other), repeats=9)
    detail = f"{1e3 * times[0]:.0f} ms and {_solve(economy)} passes, against "
    detail += f"{1e3 * times[1]:.0f} ms and {_solve(other)}"
    return Measure(f"{preset}: {name}", times[0] / times[1], at_most=at_most, detail=detail)


def measure() -> Iterator[Measure]:
    for preset, (region, plain, choice) in _ECONOMIES.items():
        chooses, age = {f"regions.{region}.retirement_choice": choice}, "pension.retirement_age"
        reform = {"reform.announced": 2026, f"reform.regions.{region}.{age}": 68}
        yield _compared("ten ages, relative to one", preset, plain, chooses, 12)
        yield _compared("the same, with a reform by surprise", preset, plain | reform, chooses, 12)
        fraction = {f"regions.{region}.{age}": 66.5}
        yield _compared("all cohorts split in two", preset, plain, fraction, None)
