"""Longer horizons, more regions and more ranks. Memory is the peak that loading and solving add."""

import sys
import tracemalloc
from collections.abc import Iterator
from typing import Any

import hpcolg
from benchmarks.harness import Measure, best_times, command
from hpcolg import models
from hpcolg.config.document import read_document
from hpcolg.parallel.launcher import whole_job
from hpcolg.parallel.team import SOLO


def _ten_times(
    what: str, preset: str, small: dict[str, Any], large: dict[str, Any]
) -> Iterator[Measure]:
    economies = [hpcolg.load(preset, overrides) for overrides in (small, large)]
    short, long = best_times(*(lambda e=e: hpcolg.solve(e) for e in economies), repeats=5)
    detail = f"{short * 1e3:.0f} ms; {long * 1e3:.0f} ms"
    yield Measure(f"time for ten times the {what}", long / short, at_most=13, detail=detail)
    peaks = []
    for overrides in (small, large):
        tracemalloc.start()
        hpcolg.solve(hpcolg.load(preset, overrides))
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    detail = f"{peaks[0]:.0f} MB; {peaks[1]:.0f} MB"
    yield Measure(
        f"memory for ten times the {what}", peaks[1] / peaks[0], at_most=13, detail=detail
    )


def measure() -> Iterator[Measure]:
    yield from _ten_times("years", "us", {}, {"time.last_year": 1850 + 5509})
    countries = list(read_document("countries").table["regions"].items())[:50]
    # Every tenth country, so that the small world is as varied as the large one.
    few, many = {"regions": dict(countries[::10])}, {"regions": dict(countries)}
    yield from _ten_times("regions", "countries", few, many)

    def seconds(ranks: int, how: str = "together") -> float:
        return float(command("mpirun", "-n", ranks, sys.executable, "-m", __name__, how).stdout)

    rounds = [(seconds(1), seconds(2), seconds(2, "apart")) for _ in range(5)]
    one, two, apart = map(min, zip(*rounds, strict=True))
    detail = f"{one:.2f} s; {two:.2f} s"
    yield Measure("speed-up of countries on two ranks", one / two, at_least=1.6, detail=detail)
    # Cores that share a cache, or a host with other guests, cap the ratio whatever the code does.
    detail = f"two separate solves at once take {apart:.2f} s"
    yield Measure("the largest speed-up that these two cores allow", 2 * one / apart, detail=detail)


if __name__ == "__main__":
    job, world = whole_job() or SOLO, hpcolg.load("countries")
    team = SOLO if sys.argv[1] == "apart" else job
    (least,) = best_times(lambda: job.together(lambda: models.solve(world, team)), repeats=3)
    if job.is_root:
        print(least)
