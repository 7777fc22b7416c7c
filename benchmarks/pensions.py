"""What a fractional or a chosen retirement age adds to the time of a solve."""

from collections.abc import Iterator
from typing import Any

import hpcolg
from benchmarks.harness import Measure
from benchmarks.solves import compared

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


def _compared(
    name: str, preset: str, plain: dict[str, Any], change: dict[str, Any], at_most: float | None
) -> Measure:
    economy, other = hpcolg.load(preset, plain | change), hpcolg.load(preset, plain)
    return compared(f"{preset}: {name}", economy, other, at_most, repeats=9)


def measure() -> Iterator[Measure]:
    for preset, (region, plain, choice) in _ECONOMIES.items():
        chooses, age = {f"regions.{region}.retirement_choice": choice}, "pension.retirement_age"
        reform = {"reform.announced": 2026, f"reform.regions.{region}.{age}": 68}
        yield _compared("ten ages, relative to one", preset, plain, chooses, 12)
        yield _compared("the same, with a reform by surprise", preset, plain | reform, chooses, 12)
        fraction = {f"regions.{region}.{age}": 66.5}
        yield _compared("all cohorts split in two", preset, plain, fraction, None)
