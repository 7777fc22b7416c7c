"""Sweeps over random projections of `us`, and from their costs a projection to 1,000 ranks.

docs/cluster.md explains the projection. The largest sweep needs about 2.2 GB of temporary space.
"""

import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hpcolg
from benchmarks.harness import Measure, command, log_and_peak
from hpcolg import models
from hpcolg.parallel.farm import BATCH_SECONDS
from hpcolg.results.shards import Catalogue, ScenarioRecord, ShardWriter
from hpcolg.sweeps.listing import sweep_header
from hpcolg.sweeps.plan import SweepPlan, read_sources
from hpcolg.sweeps.solving import WARM_FROM

RANKS, SCENARIOS = 1000, 1_000_000


class TimedSweep(NamedTuple):
    """Times are in seconds, and sizes in bytes."""

    count: int
    whole: float
    solving: float
    merging: float
    memory: float  # of the largest rank
    size: float
    passes: float


def _job(folder: Path, count: int) -> Path:
    (folder / "job.toml").write_text(f'base = "us"\nprojections.draws = {count}\n')
    return folder / "job.toml"


def _seconds(before: str, log: str) -> float:
    found = re.search(before + r" (?:(\d+) min )?([\d.]+) s\.", log)
    return 60 * float(found[1] or 0) + float(found[2])


def _sweep(folder: Path, count: int, ranks: int) -> TimedSweep:
    output, launcher = folder / "out.h5", ["mpirun", "-n", ranks] * (ranks > 1)
    arguments = ["sweep", _job(folder, count), "-o", output]
    started = time.perf_counter()
    log, peak = log_and_peak(*arguments, launcher=launcher)
    whole = time.perf_counter() - started
    passes, size = hpcolg.open(output).tables["scenarios"]["passes"].mean(), output.stat().st_size
    output.unlink()
    phases = _seconds("Solving took", log), _seconds(r"Wrote .* in", log)
    return TimedSweep(count, whole, *phases, 1024 * peak, size, passes)


def _write_cost(folder: Path, size: float, count: int) -> float:
    """Seconds to bring one scenario to the disk in a shard."""
    values, started = np.random.default_rng(0).random(int(size / 8)), time.perf_counter()
    writer = ShardWriter(folder / "large.shard", {})
    for scenario in range(count):
        writer.append(ScenarioRecord(scenario, "{}", values, 1, {}))
    writer.close(sync=True)
    return (time.perf_counter() - started) / count


def _validation_cost(folder: Path, count: int) -> float:
    """Seconds to validate one scenario."""
    plan = SweepPlan(read_sources(_job(folder, count)))
    models.parse(plan.base)
    started = time.perf_counter()
    for scenario in range(count):
        models.parse(plan.document(scenario))
    return (time.perf_counter() - started) / count


def _serial_cost(folder: Path, count: int) -> float:
    """Seconds a scenario that more ranks do not shorten: the catalogue and the root's table."""
    plan, writer = (
        SweepPlan(read_sources(_job(folder, count))),
        ShardWriter(folder / "small.shard", {}),
    )
    for scenario in range(count):
        writer.append(ScenarioRecord(scenario, "{}", np.empty(0), 1, {}))
    writer.close(sync=False)
    config, started = models.parse(plan.base), time.perf_counter()
    sweep_header(plan, config, {}, Catalogue([writer.contents])).save(folder / "front.h5")
    return (time.perf_counter() - started) / count


def _scaling(
    cold: TimedSweep, one: TimedSweep, two: TimedSweep, many: TimedSweep
) -> Iterator[Measure]:
    count, more = f"{one.count:,}", f"{many.count:,}"
    detail = f"{count} draws; {cold.passes:.1f} without a warm start"
    yield Measure("passes per scenario", one.passes, at_most=8, detail=detail)
    for name, phase in [("whole command", "whole"), ("solving alone", "solving")]:
        times = getattr(one, phase), getattr(two, phase)
        detail = f"{times[0]:.1f} s against {times[1]:.1f} s, for {count} scenarios"
        yield Measure(f"speed-up on two ranks, {name}", times[0] / times[1], 1.8, detail=detail)
    for name, cost in [
        ("whole command", lambda run: run.whole),
        ("solving and merging", lambda run: run.solving + run.merging),
    ]:
        each = [1000 * cost(run) / run.count for run in (many, two)]
        detail = f"{more} against {count} on two ranks: {each[0]:.2f} ms and {each[1]:.2f} ms"
        yield Measure(f"time per scenario, {name}", each[0] / each[1], None, 1.2, detail)
    detail = f"{more} against {count}: {many.memory / 1e6:.0f} MB and {two.memory / 1e6:.0f} MB"
    yield Measure("peak memory of a rank", many.memory / two.memory, None, 1.2, detail)


def _projection(folder: Path, two: TimedSweep, many: TimedSweep) -> Iterator[Measure]:
    size = many.size / many.count
    compute, merge = 2 * many.solving / many.count, 2 * many.merging / many.count
    write, check = _write_cost(folder, size, two.count), _validation_cost(folder, two.count)
    serial = _serial_cost(folder, 5 * many.count)
    start = two.whole - two.solving - two.merging - check * two.count / 2
    queue = command("mpirun", "-n", 2, sys.executable, "-m", "benchmarks._queue_costs")
    delay, answer = map(float, queue.stdout.split())
    yield Measure("measured: start of a job, s", start, detail="imports, kernels, base economy")
    yield Measure("measured: validating a scenario, ms", 1000 * check)
    yield Measure("measured: solving a scenario, ms", 1000 * compute, detail="two ranks at work")
    yield Measure(
        "measured: writing it to a shard, ms", 1000 * write, detail=f"{size / 1e3:.0f} kB"
    )
    yield Measure("measured: merging it, ms of one rank", 1000 * merge)
    yield Measure("measured: serial work for it, ms", 1000 * serial)
    yield Measure("measured: wait for a busy root's answer, ms", 1000 * delay)
    yield Measure("measured: the root's work for an answer, ms", 1000 * answer)

    # A team asks a quarter of a batch ahead, so it is delayed only by the rest of the wait.
    each = compute + write + max(delay / BATCH_SECONDS - 0.25, 0) * compute
    queue_limit = BATCH_SECONDS / compute / answer
    rate = min(RANKS / each, queue_limit)
    fixed = start + SCENARIOS * (serial + check / RANKS)
    scaling = fixed + SCENARIOS / rate + SCENARIOS * merge / RANKS
    one_disk = fixed + SCENARIOS * (max(1 / rate, write) + merge / 2)
    detail = f"{RANKS:,} ranks; the queue could hand out {queue_limit:,.0f}"
    yield Measure("PROJECTION: thousand scenarios a second, solving", rate / 1000, detail=detail)
    yield Measure("PROJECTION: GB a second that the shards then need", rate * size / 1e9)
    for name, seconds in [("fast enough storage", scaling), ("one disk like this", one_disk)]:
        detail = f"{SCENARIOS / seconds:,.0f} scenarios a second, start and merge included"
        yield Measure(f"PROJECTION: s for a million, {name}", seconds, detail=detail)


def measure(count: int = 1000) -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # This also compiles the kernels, if need be.
        cold = _sweep(folder, WARM_FROM - 1, 1)
        one, two = _sweep(folder, count, 1), _sweep(folder, count, 2)
        many = _sweep(folder, 10 * count, 2)
        yield from _scaling(cold, one, two, many)
        yield from _projection(folder, two, many)
