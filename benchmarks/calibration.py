"""Calibration: the transitions that the six US targets take, by each method."""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Measure, best_times
from hpcolg.calibration.fit import calibrate
from hpcolg.calibration.job import read_calibration

METHODS = ("scaling", "least-squares")


def measure() -> Iterator[Measure]:
    jobs = [read_calibration("us", {"calibration.method": method})[0] for method in METHODS]
    counts = [calibrate(job).transitions for job in jobs]
    times = best_times(*(partial(calibrate, job) for job in jobs), repeats=3)
    for method, count, seconds in zip(METHODS, counts, times, strict=True):
        yield Measure(f"US targets by {method}: transitions", count, None, 60, f"{seconds:.2f} s")
